/*
 * Multiplies two random polynomials by fast Fourier transforms in single precision. The exact
 * product has integer coefficients, so rounding removes every trace of floating-point error.
 */
#include "runtime.h"

enum { POINTS = 256, TERMS = POINTS / 2, MAX_COEFFICIENT = 9 };

static const float TOLERANCE = 0.01f;

/* The cosine and sine of 2 pi / POINTS. */
static const double STEP_COSINE = 0.9996988186962042, STEP_SINE = 0.024541228522912288;

typedef struct {
  float real, imaginary;
} Complex;

static Complex twiddles[POINTS / 2];

/* The rotations accumulate in double precision, which keeps their error below a float's. */
static void build_twiddles(void) {
  double cosine = 1, sine = 0;
  for (int i = 0; i < POINTS / 2; i++) {
    twiddles[i] = (Complex){(float)cosine, (float)-sine};
    double next_cosine = cosine * STEP_COSINE - sine * STEP_SINE;
    sine = sine * STEP_COSINE + cosine * STEP_SINE;
    cosine = next_cosine;
  }
}

static Complex plus(Complex a, Complex b) {
  return (Complex){a.real + b.real, a.imaginary + b.imaginary};
}

static Complex minus(Complex a, Complex b) {
  return (Complex){a.real - b.real, a.imaginary - b.imaginary};
}

static Complex times(Complex a, Complex b) {
  return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                   a.real * b.imaginary + a.imaginary * b.real};
}

static Complex conjugate(Complex a) {
  return (Complex){a.real, -a.imaginary};
}

/* Decimation in frequency: the spectrum comes out in bit-reversed order. */
static void transform(Complex *points) {
  for (int span = POINTS / 2, stride = 1; span >= 1; span /= 2, stride *= 2) {
    for (Complex *block = points; block < points + POINTS; block += 2 * span) {
      for (int i = 0; i < span; i++) {
        Complex low = block[i], high = block[i + span];
        block[i] = plus(low, high);
        block[i + span] = times(minus(low, high), twiddles[i * stride]);
      }
    }
  }
}

/* Decimation in time: takes that order back, and leaves the result POINTS times too large. */
static void transform_back(Complex *points) {
  for (int span = 1, stride = POINTS / 2; span < POINTS; span *= 2, stride /= 2) {
    for (Complex *block = points; block < points + POINTS; block += 2 * span) {
      for (int i = 0; i < span; i++) {
        Complex low = block[i], high = times(block[i + span], conjugate(twiddles[i * stride]));
        block[i] = plus(low, high);
        block[i + span] = minus(low, high);
      }
    }
  }
}

static void find_spectrum(Complex *spectrum, const int32_t *coefficients) {
  for (int i = 0; i < POINTS; i++) spectrum[i] = (Complex){i < TERMS ? (float)coefficients[i] : 0, 0};
  transform(spectrum);
}

static int32_t nearest_integer(float value) {
  int32_t nearest = (int32_t)(value < 0 ? value - 0.5f : value + 0.5f);
  check(__builtin_fabsf(value - (float)nearest) < TOLERANCE, "a coefficient is nearly an integer");
  return nearest;
}

static void multiply(int32_t *product, const int32_t *left, const int32_t *right) {
  static Complex a[POINTS], b[POINTS];
  find_spectrum(a, left);
  find_spectrum(b, right);
  for (int i = 0; i < POINTS; i++) a[i] = times(a[i], b[i]);
  transform_back(a);
  for (int i = 0; i < POINTS; i++) product[i] = nearest_integer(a[i].real / POINTS);
}

/* A polynomial's value, modulo 2^32. */
static uint32_t value_at(uint32_t x, const int32_t *coefficients, int count) {
  uint32_t value = 0;
  for (int i = count - 1; i >= 0; i--) value = value * x + (uint32_t)coefficients[i];
  return value;
}

static uint32_t run_round(uint32_t checksum) {
  static int32_t left[TERMS], right[TERMS], product[POINTS];
  for (int i = 0; i < TERMS; i++) {
    left[i] = random_between(-MAX_COEFFICIENT, MAX_COEFFICIENT);
    right[i] = random_between(-MAX_COEFFICIENT, MAX_COEFFICIENT);
  }
  multiply(product, left, right);

  /* The powers of an odd number are never 0 modulo 2^32, so every coefficient counts. */
  uint32_t x = random_word() | 1;
  uint32_t value = value_at(x, product, POINTS);
  check(value == value_at(x, left, TERMS) * value_at(x, right, TERMS),
        "the product's value is the product of the values");
  return checksum_add(checksum, value);
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  build_twiddles();
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
