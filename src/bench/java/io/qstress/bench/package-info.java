/** The benchmarks that src/bench/run starts. */
@NullMarked
package io.qstress.bench;

import org.jspecify.annotations.NullMarked;
