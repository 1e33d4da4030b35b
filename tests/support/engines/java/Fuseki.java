import java.util.List;
import org.apache.jena.fuseki.main.FusekiServer;
import org.apache.jena.query.ARQ;
import org.apache.jena.query.DatasetFactory;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.ModelFactory;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.DatabaseMgr;
import org.apache.jena.tdb2.TDB2;
import org.apache.jena.tdb2.loader.DataLoader;
import org.apache.jena.tdb2.loader.LoaderFactory;

/** Fuseki over TDB2, on loopback, and read-only unless it is told otherwise. */
public class Fuseki {
  public static void main(String[] args) {
    DatasetGraph data = DatabaseMgr.connectDatasetGraph(args[1]);
    if (args[0].equals("load")) {
      DataLoader loader = LoaderFactory.phasedLoader(data, (format, values) -> {});
      loader.startBulk();
      try {
        loader.load(args[2]);
        loader.finishBulk();
      } catch (RuntimeException error) {
        // The loader's threads would keep the process alive.
        error.printStackTrace();
        System.exit(1);
      }
      System.exit(0);
    }
    List<String> flags = List.of(args).subList(4, args.length);
    if (flags.contains("union")) data.getContext().set(TDB2.symUnionDefaultGraph, true);
    if (flags.contains("reasoner")) data = withReasoner(data);
    ARQ.getContext().set(ARQ.queryTimeout, args[3] + "000");
    FusekiServer.create().loopback(true).port(Integer.parseInt(args[2])).add("/data", data, flags.contains("writable")).start().join();
  }

  /** The default graph under the RDFS rule reasoner, which takes the schema from the data. */
  static DatasetGraph withReasoner(DatasetGraph data) {
    Model asserted = ModelFactory.createDefaultModel();
    Txn.executeRead(data, () -> asserted.add(ModelFactory.createModelForGraph(data.getDefaultGraph())));
    return DatasetFactory.wrap(ModelFactory.createRDFSModel(asserted)).asDatasetGraph();
  }
}
