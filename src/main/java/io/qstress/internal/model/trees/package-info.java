/** Models whose trees qstress walks itself: a booster's own file, and the trees that another kind of model hands over. */
@NullMarked
package io.qstress.internal.model.trees;

import org.jspecify.annotations.NullMarked;
