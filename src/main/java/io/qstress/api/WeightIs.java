package io.qstress.api;

/** What a row's weight stands for. Ranks and metrics are the same either way; intervals and {@code minRows} are not. */
public enum WeightIs {
    /** The row stands for so many rows. */
    COUNT,
    /** Money, exposure or a survey's weight. Some rows count as (Σ weight)² / Σ weight², whatever the weight's unit. */
    AMOUNT
}
