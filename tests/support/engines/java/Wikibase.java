import com.bigdata.journal.IIndexManager;
import com.bigdata.journal.Journal;
import com.bigdata.rdf.sail.BigdataSail;
import com.bigdata.rdf.sail.BigdataSailRepository;
import com.bigdata.rdf.sail.sparql.PrefixDeclProcessor;
import com.bigdata.rdf.sail.webapp.BigdataRDFServletContextListener;
import com.bigdata.rdf.sail.webapp.RESTServlet;
import java.io.FileReader;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Properties;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.servlet.ServletContextHandler;
import org.openrdf.repository.RepositoryConnection;
import org.openrdf.rio.RDFFormat;

/**
 * Blazegraph as a Wikibase sets it up, without its services: in triples mode, and with its prefixes predeclared. It takes
 * `JOURNAL TURTLE PORT CONCEPT_IRI`.
 */
public class Wikibase {
  public static void main(String[] args) {
    try {
      serve(args[0], args[1], Integer.parseInt(args[2]), args[3]);
    } catch (Throwable error) {
      // The journal's threads would keep the process alive.
      error.printStackTrace();
      System.exit(1);
    }
  }

  static void serve(String file, String turtle, int port, String conceptIri) throws Exception {
    Properties properties = new Properties();
    properties.setProperty("com.bigdata.journal.AbstractJournal.file", file);
    properties.setProperty("com.bigdata.journal.AbstractJournal.bufferMode", "DiskRW");
    properties.setProperty("com.bigdata.rdf.sail.truthMaintenance", "false");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.quads", "false");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.textIndex", "false");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.axiomsClass", "com.bigdata.rdf.axioms.NoAxioms");
    BigdataSailRepository repository = new BigdataSailRepository(new BigdataSail(properties));
    repository.initialize();
    RepositoryConnection connection = repository.getConnection();
    connection.begin();
    connection.add(new FileReader(turtle, StandardCharsets.UTF_8), "urn:base:", RDFFormat.TURTLE);
    connection.commit();
    connection.close();
    repository.shutDown();

    PrefixDeclProcessor.defaultDecls.put("wikibase", "http://wikiba.se/ontology#");
    PrefixDeclProcessor.defaultDecls.put("wd", conceptIri + "/entity/");
    PrefixDeclProcessor.defaultDecls.put("wdt", conceptIri + "/prop/direct/");

    Server server = new Server(new InetSocketAddress("127.0.0.1", port));
    ServletContextHandler context = new ServletContextHandler(server, "/bigdata");
    context.setAttribute(IIndexManager.class.getName(), new Journal(properties));
    context.setInitParameter("namespace", "kb");
    context.setInitParameter("readOnly", "true");
    context.setInitParameter("queryTimeout", "60000");
    context.addEventListener(new BigdataRDFServletContextListener());
    context.addServlet(RESTServlet.class, "/sparql").setAsyncSupported(true);
    server.start();
    System.out.println("Listening");
    server.join();
  }
}
