import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import org.eclipse.rdf4j.common.transaction.IsolationLevels;
import org.eclipse.rdf4j.federated.FedXConfig;
import org.eclipse.rdf4j.federated.FedXFactory;
import org.eclipse.rdf4j.model.util.Values;
import org.eclipse.rdf4j.query.BooleanQuery;
import org.eclipse.rdf4j.query.GraphQuery;
import org.eclipse.rdf4j.query.GraphQueryResult;
import org.eclipse.rdf4j.query.MalformedQueryException;
import org.eclipse.rdf4j.query.Query;
import org.eclipse.rdf4j.query.QueryInterruptedException;
import org.eclipse.rdf4j.query.QueryResults;
import org.eclipse.rdf4j.query.TupleQuery;
import org.eclipse.rdf4j.query.TupleQueryResult;
import org.eclipse.rdf4j.query.impl.SimpleDataset;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLBooleanJSONWriter;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLResultsJSONWriter;
import org.eclipse.rdf4j.repository.Repository;
import org.eclipse.rdf4j.repository.RepositoryConnection;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.rio.Rio;
import org.eclipse.rdf4j.rio.helpers.BasicWriterSettings;
import org.eclipse.rdf4j.sail.nativerdf.NativeStore;

/**
 * RDF4J's NativeStore, or FedX over other endpoints, behind the query operation of the SPARQL protocol, on loopback.
 * RDF4J's own server needs a servlet container.
 */
public class Rdf4j {
  public static void main(String[] args) throws IOException {
    if (args[0].equals("load")) {
      load(nativeStore(args[1]), new File(args[2]));
      return;
    }
    int seconds = Integer.parseInt(args[3]);
    Repository repository = args[0].equals("federate") ? federation(args[1].split(" "), seconds) : nativeStore(args[1]);
    repository.init();
    // Without it, Nagle's algorithm adds 40 ms to small answers.
    System.setProperty("sun.net.httpserver.nodelay", "true");
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[2])), 0);
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/sparql", exchange -> handle(repository, exchange, seconds));
    if (List.of(args).contains("writable")) server.createContext("/update", exchange -> update(repository, exchange));
    server.start();
  }

  static Repository nativeStore(String folder) {
    return new SailRepository(new NativeStore(new File(folder), "spoc,posc,ospc,cspo"));
  }

  static Repository federation(String[] endpoints, int seconds) {
    FedXConfig config = new FedXConfig().withEnforceMaxQueryTime(seconds);
    return FedXFactory.newFederation().withSparqlEndpoints(List.of(endpoints)).withConfig(config).create();
  }

  static void load(Repository repository, File dump) throws IOException {
    try (RepositoryConnection connection = repository.getConnection()) {
      connection.begin(IsolationLevels.NONE);
      connection.add(dump, Rio.getParserFormatForFileName(dump.getName()).orElseThrow());
      connection.commit();
    } finally {
      repository.shutDown();
    }
  }

  static void handle(Repository repository, HttpExchange exchange, int seconds) throws IOException {
    Map<String, List<String>> parameters = parameters(exchange);
    exchange.getResponseHeaders().set("Server", "RDF4J");
    try (RepositoryConnection connection = repository.getConnection()) {
      if (!parameters.containsKey("query")) throw new MalformedQueryException("Missing parameter: query");
      Query query = connection.prepareQuery(parameters.get("query").get(0));
      query.setMaxExecutionTime(seconds);
      SimpleDataset dataset = new SimpleDataset();
      parameters.getOrDefault("default-graph-uri", List.of()).forEach(iri -> dataset.addDefaultGraph(Values.iri(iri)));
      parameters.getOrDefault("named-graph-uri", List.of()).forEach(iri -> dataset.addNamedGraph(Values.iri(iri)));
      if (!dataset.getDefaultGraphs().isEmpty() || !dataset.getNamedGraphs().isEmpty()) query.setDataset(dataset);
      answer(query, exchange);
    } catch (RuntimeException | StackOverflowError | AssertionError error) {
      // Once rows have been sent, dropping the connection is the only way to say that the answer is cut short.
      if (exchange.getResponseCode() != -1) throw new IOException(error);
      int status = error instanceof MalformedQueryException ? 400 : error instanceof QueryInterruptedException ? 503 : 500;
      OutputStream body = respond(exchange, status, "text/plain");
      body.write(String.valueOf(error.getMessage()).getBytes(UTF_8));
      body.flush();
    }
    exchange.close();
  }

  static void update(Repository repository, HttpExchange exchange) throws IOException {
    try (RepositoryConnection connection = repository.getConnection()) {
      connection.prepareUpdate(parameters(exchange).get("update").get(0)).execute();
      exchange.sendResponseHeaders(204, -1);
    } catch (RuntimeException error) {
      exchange.sendResponseHeaders(400, -1);
    }
    exchange.close();
  }

  static void answer(Query query, HttpExchange exchange) throws IOException {
    String json = "application/sparql-results+json";
    OutputStream body;
    if (query instanceof BooleanQuery ask) {
      boolean holds = ask.evaluate();
      new SPARQLBooleanJSONWriter(body = respond(exchange, 200, json)).handleBoolean(holds);
    } else if (query instanceof TupleQuery select) {
      try (TupleQueryResult rows = select.evaluate()) {
        rows.hasNext();
        SPARQLResultsJSONWriter writer = new SPARQLResultsJSONWriter(body = respond(exchange, 200, json));
        writer.getWriterConfig().set(BasicWriterSettings.PRETTY_PRINT, false);
        QueryResults.report(rows, writer);
      }
    } else {
      try (GraphQueryResult triples = ((GraphQuery) query).evaluate()) {
        triples.hasNext();
        body = respond(exchange, 200, "application/n-triples");
        QueryResults.report(triples, Rio.createWriter(RDFFormat.NTRIPLES, body));
      }
    }
    body.flush();
  }

  static OutputStream respond(HttpExchange exchange, int status, String type) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type + ";charset=UTF-8");
    exchange.sendResponseHeaders(status, 0);
    return new BufferedOutputStream(exchange.getResponseBody(), 1 << 16);
  }

  static Map<String, List<String>> parameters(HttpExchange exchange) throws IOException {
    Map<String, List<String>> parameters = new HashMap<>();
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    String type = String.valueOf(exchange.getRequestHeaders().getFirst("Content-Type"));
    String encoded = String.valueOf(exchange.getRequestURI().getRawQuery());
    if (type.startsWith("application/sparql-query")) parameters.put("query", List.of(body));
    else encoded += "&" + body;
    for (String pair : encoded.split("&")) {
      String[] parts = pair.split("=", 2);
      if (parts.length == 2) parameters.computeIfAbsent(parts[0], name -> new ArrayList<>()).add(URLDecoder.decode(parts[1], UTF_8));
    }
    return parameters;
  }
}
