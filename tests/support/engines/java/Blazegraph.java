import com.bigdata.journal.IIndexManager;
import com.bigdata.journal.Journal;
import com.bigdata.rdf.sail.BigdataSail;
import com.bigdata.rdf.sail.BigdataSailRepository;
import com.bigdata.rdf.sail.webapp.BigdataRDFServletContextListener;
import com.bigdata.rdf.sail.webapp.RESTServlet;
import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Properties;
import java.util.zip.GZIPInputStream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.servlet.ServletContextHandler;
import org.openrdf.repository.RepositoryConnection;
import org.openrdf.rio.RDFFormat;
import org.openrdf.rio.helpers.BasicParserSettings;

/** Blazegraph in quads mode, without inference, behind its own query servlet, on loopback. */
public class Blazegraph {
  public static void main(String[] args) {
    Properties properties = new Properties();
    properties.setProperty("com.bigdata.journal.AbstractJournal.file", args[1] + "/blazegraph.jnl");
    properties.setProperty("com.bigdata.journal.AbstractJournal.bufferMode", "DiskRW");
    properties.setProperty("com.bigdata.btree.writeRetentionQueue.capacity", "4000");
    properties.setProperty("com.bigdata.btree.BTree.branchingFactor", "128");
    properties.setProperty("com.bigdata.rdf.sail.bufferCapacity", "100000");
    properties.setProperty("com.bigdata.rdf.sail.truthMaintenance", "false");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.quads", "true");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.textIndex", "false");
    properties.setProperty("com.bigdata.rdf.store.AbstractTripleStore.axiomsClass", "com.bigdata.rdf.axioms.NoAxioms");
    try {
      if (args[0].equals("load")) {
        load(properties, args[2]);
        System.exit(0);
      }
      serve(properties, Integer.parseInt(args[2]), args[3], List.of(args).contains("writable"));
    } catch (Throwable error) {
      // The journal's threads would keep the process alive.
      error.printStackTrace();
      System.exit(1);
    }
  }

  static void load(Properties properties, String dump) throws Exception {
    BigdataSailRepository repository = new BigdataSailRepository(new BigdataSail(properties));
    repository.initialize();
    RepositoryConnection connection = repository.getConnection();
    try (InputStream file = new FileInputStream(dump)) {
      InputStream bytes = dump.endsWith(".gz") ? new GZIPInputStream(file, 1 << 16) : file;
      RDFFormat format = dump.matches(".*\\.nq(\\.gz)?") ? RDFFormat.NQUADS : RDFFormat.TURTLE;
      // Real dumps hold ill-formed dates, which RDF allows.
      connection.getParserConfig().set(BasicParserSettings.VERIFY_DATATYPE_VALUES, false);
      connection.begin();
      // Through a reader, because these parsers predate RDF 1.1 and would take the bytes for ASCII.
      connection.add(new BufferedReader(new InputStreamReader(bytes, StandardCharsets.UTF_8)), "urn:base:", format);
      connection.commit();
    }
    connection.close();
    repository.shutDown();
  }

  static void serve(Properties properties, int port, String seconds, boolean isWritable) throws Exception {
    Server server = new Server(new InetSocketAddress("127.0.0.1", port));
    ServletContextHandler context = new ServletContextHandler(server, "/blazegraph");
    context.setMaxFormContentSize(20 << 20);
    context.setAttribute(IIndexManager.class.getName(), new Journal(properties));
    context.setInitParameter("namespace", "kb");
    context.setInitParameter("readOnly", String.valueOf(!isWritable));
    context.setInitParameter("queryThreadPoolSize", "16");
    context.setInitParameter("queryTimeout", seconds + "000");
    context.addEventListener(new BigdataRDFServletContextListener());
    context.addServlet(RESTServlet.class, "/sparql").setAsyncSupported(true);
    server.start();
    server.join();
  }
}
