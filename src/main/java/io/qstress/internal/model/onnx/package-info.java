/** ONNX files as models. */
@NullMarked
package io.qstress.internal.model.onnx;

import org.jspecify.annotations.NullMarked;
