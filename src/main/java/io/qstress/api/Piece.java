package io.qstress.api;

import java.util.List;

/**
 * One polynomial piece of a projected quantile function, between two neighbouring levels.
 *
 * <p>Vectors are in the column's units and in the piece's orthonormal basis {@code sqrt(2k+1)·P_k(2t−1)}, where
 * {@code P_k} is Legendre's polynomial and {@code t = (u − from) / (to − from)}.
 *
 * @param from the level at which the piece starts
 * @param to the level at which it ends
 * @param moments the observed quantile function's coordinates, which do not depend on θ
 * @param coefficients the projected quantile function's coordinates
 * @param monomialMoments the same moments as integrals of {@code u^k · q(u)} over the piece: the paper's vector r
 */
public record Piece(
        double from, double to, List<Double> moments, List<Double> coefficients, List<Double> monomialMoments) {}
