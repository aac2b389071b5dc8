import io.qstress.Projections;
import io.qstress.api.Law;
import io.qstress.api.Perturbation;
import io.qstress.api.Target;

/** Runs with only what qstress's pom pulls in. */
public final class NoSpark {
    private NoSpark() {}

    public static void main(String[] arguments) {
        Perturbation move = Perturbation.of("x").set(0.5, Target.to(0.7)).degree(9);
        System.out.println(Projections.of(Law.uniform(0, 1), move, 1).move(0.5));
        System.out.println(Projections.of(new double[] {0, 0.5, 1}, move, 1).move(0.5));
    }
}
