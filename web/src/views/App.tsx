import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { groupFindings } from "sparql-advisor";
import { mountEditor, showMeasurements } from "../editor/editor.js";
import { FederationPanel } from "../federation/FederationPanel.js";
import { FindingsPanel } from "../findings/FindingsPanel.js";
import { PagingPanel } from "../paging/PagingPanel.js";
import { PicturePanel } from "../picture/PicturePanel.js";
import { PortPanel } from "../porting/PortPanel.js";
import { PruningPanel } from "../pruning/PruningPanel.js";
import { ResultsPanel, runQuery } from "../results/ResultsPanel.js";
import { analysis } from "../state/analysis.js";
import { editorHeight, editorWidth, outputPanel, sidePanel } from "../state/layout.js";
import { activeTab } from "../state/tabs.js";
import { FileDrop } from "../statistics/FileDrop.js";
import { StatisticsPanel } from "../statistics/StatisticsPanel.js";
import { ComparePanel } from "../timing/ComparePanel.js";
import { TemplatePanel } from "../timing/TemplatePanel.js";
import { StepsPanel } from "../tuning/StepsPanel.js";
import { measurements } from "../tuning/tune.js";
import { TunePanel } from "../tuning/TunePanel.js";
import { Panels } from "../ui/Panels.js";
import { Splitter } from "../ui/Splitter.js";
import { Header } from "./Header.js";
import { Notices } from "./Notices.js";
import { TargetBar } from "./TargetBar.js";
import { explainAndTune, Toolbar } from "./Toolbar.js";
import { Welcome } from "./Welcome.js";

export function App(): JSX.Element {
  return (
    <>
      <Header />
      <Workspace>
        <section class="query" aria-label="Editor">
          <TargetBar />
          <Editor />
          <Toolbar />
        </section>
        <Splitter label="Editor width" orientation="vertical" share={editorWidth} />
        <SidePanels />
        <Splitter label="Editor height" orientation="horizontal" share={editorHeight} />
        <Panels
          label="Output"
          class="output"
          shown={outputPanel}
          panels={[
            { name: "Steps", content: <StepsPanel /> },
            { name: "Results", content: <ResultsPanel /> },
            { name: "Comparison", content: <ComparePanel /> },
            { name: "Picture", content: <PicturePanel /> },
          ]}
          more={[
            { name: "Port", hint: "Carry the query over to another store", content: <PortPanel /> },
            { name: "Template", hint: "Time a query over many values of its variables", content: <TemplatePanel /> },
            { name: "Pruning", hint: "Skip the resources that lead to no result", content: <PruningPanel /> },
            { name: "Paging", hint: "Fetch a large answer page by page", content: <PagingPanel /> },
            { name: "Federation", hint: "Divide a query among several endpoints", content: <FederationPanel /> },
          ]}
        />
      </Workspace>
      <Notices />
      <FileDrop />
    </>
  );
}

function Workspace({ children }: { children: JSX.Element[] }): JSX.Element {
  return (
    <main style={{ "--editor-width": `${editorWidth.value}%`, "--editor-height": `${editorHeight.value}%` }}>
      {children}
    </main>
  );
}

function Editor(): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const command = (start: () => void) => (): boolean => {
      start();
      return true;
    };
    mountEditor(parent.current as HTMLDivElement, [
      { key: "Mod-Enter", run: command(runQuery) },
      { key: "Shift-Mod-Enter", run: command(explainAndTune) },
    ]);
    // By then the editor holds the text that the measurements are of.
    return measurements.subscribe(() => queueMicrotask(() => showMeasurements(measurements.peek())));
  }, []);
  return (
    <div class="editor-area">
      <div ref={parent} class="editor" />
      <Welcome />
    </div>
  );
}

function SidePanels(): JSX.Element {
  const findings = analysis.value?.query.trim() ? groupFindings(analysis.value.report.findings).length : 0;
  return (
    <Panels
      label="Advice"
      class="side"
      shown={sidePanel}
      panels={[
        { name: "Tuning", content: <TunePanel /> },
        { name: "Findings", badge: findings, content: <FindingsPanel /> },
        { name: "Statistics", badge: activeTab.value.statistics.length, content: <StatisticsPanel /> },
      ]}
    />
  );
}
