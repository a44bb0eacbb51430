/* Multiplies two random integer matrices, and verifies the product by Freivalds' method. */
#include "runtime.h"

enum { ORDER = 30, MAX_ELEMENT = 1000 };

typedef int32_t Matrix[ORDER][ORDER];
typedef uint32_t Vector[ORDER];

static Matrix left, right, product;

static void randomise(Matrix matrix) {
  for (int row = 0; row < ORDER; row++) {
    for (int column = 0; column < ORDER; column++) {
      matrix[row][column] = random_between(-MAX_ELEMENT, MAX_ELEMENT);
    }
  }
}

static void multiply(Matrix result, Matrix a, Matrix b) {
  for (int row = 0; row < ORDER; row++) {
    for (int column = 0; column < ORDER; column++) {
      int32_t sum = 0;
      for (int k = 0; k < ORDER; k++) sum += a[row][k] * b[k][column];
      result[row][column] = sum;
    }
  }
}

/* A matrix times a vector, modulo 2^32. */
static void apply(Vector result, Matrix matrix, const Vector vector) {
  for (int row = 0; row < ORDER; row++) {
    uint32_t sum = 0;
    for (int column = 0; column < ORDER; column++) {
      sum += (uint32_t)matrix[row][column] * vector[column];
    }
    result[row] = sum;
  }
}

static uint32_t run_round(uint32_t checksum) {
  randomise(left);
  randomise(right);
  multiply(product, left, right);

  /* Odd weights are invertible modulo 2^32, so a single wrong element always shows. */
  Vector probe, halfway, expected, actual;
  for (int i = 0; i < ORDER; i++) probe[i] = random_word() | 1;
  apply(halfway, right, probe);
  apply(expected, left, halfway);
  apply(actual, product, probe);
  for (int i = 0; i < ORDER; i++) {
    check(actual[i] == expected[i], "(AB)v equals A(Bv)");
    checksum = checksum_add(checksum, actual[i]);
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
