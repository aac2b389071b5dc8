package io.qstress.api;

/** A table that the input is compared with. Only {@code io.qstress.Input} implements it, since this package knows nothing of Spark. */
public interface SecondTable {}
