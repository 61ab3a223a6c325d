import java.io.*;
import java.nio.file.*;
import org.xcsp.parser.callbacks.SolutionChecker;

/** Runs the official checker many times in one JVM. Each input line is an instance, a tab, and an instantiation. */
public class OfficialChecker {
    public static void main(String[] arguments) throws IOException {
        PrintStream verdicts = System.out;
        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            ByteArrayOutputStream said = new ByteArrayOutputStream();
            System.setOut(new PrintStream(said));
            try {
                SolutionChecker.main(line.split("\t"));
            } catch (Throwable error) {
                System.out.println(error);
            }
            verdicts.println(said.toString().replaceAll("LOG.*", "").replaceAll("\\s+", " ").trim());
            verdicts.flush();
        }
    }
}
