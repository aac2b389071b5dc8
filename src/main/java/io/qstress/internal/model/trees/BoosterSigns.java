package io.qstress.internal.model.trees;

import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.boosters.XgboostFile;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import java.util.List;

/** A booster does not record all that its {@code predict} was told in fitting. This warns of the traces that remain in its trees. */
public final class BoosterSigns {
    private BoosterSigns() {}

    /** Warns of a booster that is scored with more rounds than its best. */
    public static void ofRounds(BoosterFile booster, Binding binding) {
        if (booster instanceof XgboostFile own && own.bestRounds() > 0 && own.bestRounds() < own.rounds()) {
            binding.warn("The booster stopped early, and was best after " + own.bestRounds() + " of its " + own.rounds()
                    + " rounds. All " + own.rounds()
                    + " are used, as in its own predict, whereas an XGBClassifier or XGBRegressor stops at the best. For that, save"
                    + " the estimator with its own save_model, or save booster[:" + own.bestRounds() + "].");
        }
    }

    /**
     * Warns of values that the booster may have been fitted to take as missing.
     *
     * @param keepsCode whether the model knows its code for missing values, as a pickled estimator does
     */
    public static void ofMissingCodes(
            BoosterFile booster, boolean named, boolean keepsCode, List<Feature> features, Binding binding) {
        if (booster instanceof XgboostFile own) {
            MissingCodeCheck.run(own, named, keepsCode, features, binding);
        }
    }
}
