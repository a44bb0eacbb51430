/* Draws the Mandelbrot set in fixed point, on a grid that is shifted at random each round. */
#include "runtime.h"

typedef int32_t Fixed;

enum { ONE = 1 << 24 };
enum { WIDTH = 30, HEIGHT = 24, STEP = ONE / 10, MAX_ITERATIONS = 20 };

static uint8_t image[HEIGHT][WIDTH];

/* Rounds towards zero, so that the picture is exactly symmetric about the real axis. */
static Fixed times(Fixed a, Fixed b) {
  return (Fixed)((int64_t)a * b / ONE);
}

/* Each coordinate stays below 8, so the sum of their squares fits in a Fixed. */
static int escape_time(Fixed c_real, Fixed c_imaginary) {
  Fixed real = 0, imaginary = 0;
  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    Fixed real_squared = times(real, real);
    Fixed imaginary_squared = times(imaginary, imaginary);
    if (real_squared + imaginary_squared > 4 * ONE) return iteration;
    imaginary = 2 * times(real, imaginary) + c_imaginary;
    real = real_squared - imaginary_squared + c_real;
  }
  return MAX_ITERATIONS;
}

static void draw(Fixed left, Fixed bottom) {
  for (int row = 0; row < HEIGHT; row++) {
    for (int column = 0; column < WIDTH; column++) {
      image[row][column] = (uint8_t)escape_time(left + column * STEP, bottom + row * STEP);
    }
  }
}

static void verify(Fixed left, Fixed bottom) {
  int row = random_between(0, HEIGHT - 1);
  for (int column = 0; column < WIDTH; column++) {
    int mirrored = escape_time(left + column * STEP, -(bottom + row * STEP));
    check(image[row][column] == mirrored, "conjugate points escape together");
  }

  /* The discs of radius 1/4 about 0 and -1 lie in the set, and each is wider than a pixel. */
  const uint8_t *axis = image[-bottom / STEP];
  check(axis[-left / STEP] == MAX_ITERATIONS, "points near 0 never escape");
  check(axis[(-ONE - left) / STEP] == MAX_ITERATIONS, "points near -1 never escape");
  check(image[0][0] == 1, "a point outside the circle of radius 2 escapes at once");
}

static uint32_t run_round(uint32_t checksum) {
  Fixed left = -22 * STEP + random_between(0, STEP - 1);
  Fixed bottom = -HEIGHT / 2 * STEP + random_between(0, STEP - 1);
  draw(left, bottom);
  verify(left, bottom);
  for (int row = 0; row < HEIGHT; row++) {
    for (int column = 0; column < WIDTH; column++) {
      checksum = checksum_add(checksum, image[row][column]);
    }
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
