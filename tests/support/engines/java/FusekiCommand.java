import java.io.FileOutputStream;
import java.io.PrintStream;
import org.apache.jena.fuseki.main.cmds.FusekiMainCmd;

/** Fuseki's own command with its own logging, which goes to the file that the first argument names. */
public class FusekiCommand {
  public static void main(String[] args) throws Exception {
    PrintStream log = new PrintStream(new FileOutputStream(args[0]), true, "UTF-8");
    System.setOut(log);
    System.setErr(log);
    FusekiMainCmd.main(java.util.Arrays.copyOfRange(args, 1, args.length));
  }
}
