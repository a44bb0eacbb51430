/*
 * Short numerical loops in the manner of the Livermore kernels, in fixed point: some with
 * independent iterations, some recurrences and some reductions. Each feeds the next.
 */
#include "runtime.h"

typedef int32_t Fixed;

enum { FRACTION_BITS = 12, ONE = 1 << FRACTION_BITS };
enum { SIDE = 16, LENGTH = SIDE * SIDE, TAPS = 4, PASSES = 8 };

/* Inputs lie within 1/2 of zero, which keeps every product far from overflow. */
static Fixed signal[LENGTH + TAPS], coupling[LENGTH], coefficients[TAPS];
static Fixed filtered[LENGTH], curved[LENGTH], solved[LENGTH], relaxed[LENGTH];
static Fixed sums[LENGTH], differences[LENGTH];

static Fixed times(Fixed a, Fixed b) {
  return a * b >> FRACTION_BITS;
}

static void randomise(Fixed *values, int count) {
  for (int i = 0; i < count; i++) values[i] = random_between(-ONE / 2, ONE / 2);
}

static void filter(Fixed *out, const Fixed *in, const Fixed *weights) {
  for (int i = 0; i < LENGTH; i++) {
    out[i] = times(weights[0], in[i]) + times(weights[1], in[i + 1]) +
             times(weights[2], in[i + 2]) + times(weights[3], in[i + 3]);
  }
}

static void evaluate_cubic(Fixed *out, const Fixed *in, const Fixed *terms) {
  for (int i = 0; i < LENGTH; i++) {
    Fixed x = in[i];
    out[i] = terms[0] + times(x, terms[1] + times(x, terms[2] + times(x, terms[3])));
  }
}

/* Forward substitution in a system with ones on the diagonal and one band below it. */
static void solve_bidiagonal(Fixed *out, const Fixed *band, const Fixed *right_side) {
  out[0] = right_side[0];
  for (int i = 1; i < LENGTH; i++) out[i] = right_side[i] - times(band[i], out[i - 1]);
}

/* One Jacobi step on a square grid. The border of `out` is left alone. */
static void relax(Fixed *out, const Fixed *in) {
  for (int row = 1; row < SIDE - 1; row++) {
    for (int column = 1; column < SIDE - 1; column++) {
      int i = row * SIDE + column;
      out[i] = (4 * in[i] + in[i - 1] + in[i + 1] + in[i - SIDE] + in[i + SIDE]) >> 3;
    }
  }
}

static void running_sum(Fixed *out, const Fixed *in) {
  out[0] = in[0];
  for (int i = 1; i < LENGTH; i++) out[i] = out[i - 1] + in[i];
}

static void first_difference(Fixed *out, const Fixed *in) {
  out[0] = in[0];
  for (int i = 1; i < LENGTH; i++) out[i] = in[i] - in[i - 1];
}

static Fixed inner_product(const Fixed *a, const Fixed *b) {
  Fixed sum = 0;
  for (int i = 0; i < LENGTH; i++) sum += times(a[i], b[i]);
  return sum;
}

static int index_of_minimum(const Fixed *values) {
  int best = 0;
  for (int i = 1; i < LENGTH; i++) {
    if (values[i] < values[best]) best = i;
  }
  return best;
}

/* Two ways to compute a value may differ by a unit for each product that they round. */
static bool agree(Fixed a, Fixed b) {
  return a - b <= 2 * TAPS && b - a <= 2 * TAPS;
}

/* Recomputes one element of the kernels' results by another route. */
static void spot_check(int i, int lowest) {
  int32_t unrounded = 0;
  Fixed cubic = 0, power = ONE;
  for (int tap = 0; tap < TAPS; tap++) {
    unrounded += coefficients[tap] * signal[i + tap];
    cubic += times(coefficients[tap], power);
    power = times(power, filtered[i]);
  }
  check(agree(filtered[i], unrounded >> FRACTION_BITS), "the filter matches its exact sum");
  check(agree(curved[i], cubic), "Horner's rule matches the sum of powers");
  check(solved[i] + times(coupling[i], solved[i - 1]) == curved[i], "the solution fits the system");
  check(differences[i] == relaxed[i], "differencing undoes summing");
  check(sums[lowest] <= sums[i], "nothing is below the minimum");
}

static uint32_t run_round(uint32_t checksum) {
  randomise(signal, LENGTH + TAPS);
  randomise(coupling, LENGTH);
  for (int pass = 0; pass < PASSES; pass++) {
    randomise(coefficients, TAPS);
    filter(filtered, signal, coefficients);
    evaluate_cubic(curved, filtered, coefficients);
    solve_bidiagonal(solved, coupling, curved);
    relax(relaxed, solved);
    running_sum(sums, relaxed);
    first_difference(differences, sums);
    int lowest = index_of_minimum(sums);

    spot_check(random_between(1, LENGTH - 1), lowest);
    checksum = checksum_add(checksum, (uint32_t)inner_product(differences, solved));
    checksum = checksum_add(checksum, (uint32_t)lowest);
  }
  return checksum;
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
