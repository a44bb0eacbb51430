/*
 * Follows a random cluster of bodies under gravity with the leapfrog method, in double precision.
 * Momentum and energy must be conserved.
 */
#include "runtime.h"

enum { BODY_COUNT = 6, AXES = 3, STEPS = 40 };

static const double TIME_STEP = 0.01;

/* Added to each squared distance. It bounds the forces, so rounding errors cannot grow quickly. */
static const double SOFTENING = 0.25;

/* Fusing multiply-adds moves a position by some 1e-15: far too little to show at this grain. */
static const double CHECKSUM_GRAIN = 1.0 / 64;

typedef struct {
  double mass, position[AXES], velocity[AXES];
} Body;

static Body bodies[BODY_COUNT];

#ifdef __SOFTFP__
/* libgcc has no square root. Halving the exponent gives a first guess for Newton's method. */
static double inverse_square_root(double x) {
  union { double value; uint64_t bits; } guess = {x};
  const uint64_t bits_of_one = 0x3ff0000000000000;
  guess.bits = bits_of_one + bits_of_one / 2 - guess.bits / 2;
  double root = guess.value, half = 0.5 * x;
  for (int i = 0; i < 5; i++) root *= 1.5 - half * root * root;
  return root;
}
#else
static double inverse_square_root(double x) {
  return 1 / __builtin_sqrt(x);
}
#endif

static bool is_within(double value, double tolerance) {
  return value > -tolerance && value < tolerance;
}

static double dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* From -1 to 1. */
static double random_unit(void) {
  return random_between(-65536, 65536) / 65536.0;
}

static void scatter(void) {
  for (int i = 0; i < BODY_COUNT; i++) {
    bodies[i].mass = 0.5 + 0.25 * random_unit();
    for (int axis = 0; axis < AXES; axis++) {
      bodies[i].position[axis] = random_unit();
      bodies[i].velocity[axis] = 0.5 * random_unit();
    }
  }
}

/* Fills in the offset from a to b, and returns the inverse of their softened distance. */
static inline double closeness(const Body *a, const Body *b, double *offset) {
  for (int axis = 0; axis < AXES; axis++) offset[axis] = b->position[axis] - a->position[axis];
  return inverse_square_root(dot(offset, offset) + SOFTENING);
}

static void kick(double time) {
  for (Body *a = bodies; a < bodies + BODY_COUNT; a++) {
    for (Body *b = a + 1; b < bodies + BODY_COUNT; b++) {
      double offset[AXES];
      double inverse = closeness(a, b, offset);
      double pull = time * inverse * inverse * inverse;
      double pull_on_a = pull * b->mass, pull_on_b = pull * a->mass;
      for (int axis = 0; axis < AXES; axis++) {
        a->velocity[axis] += pull_on_a * offset[axis];
        b->velocity[axis] -= pull_on_b * offset[axis];
      }
    }
  }
}

static void drift(double time) {
  for (int i = 0; i < BODY_COUNT; i++) {
    for (int axis = 0; axis < AXES; axis++) {
      bodies[i].position[axis] += time * bodies[i].velocity[axis];
    }
  }
}

static double total_energy(void) {
  double energy = 0;
  for (const Body *a = bodies; a < bodies + BODY_COUNT; a++) {
    energy += 0.5 * a->mass * dot(a->velocity, a->velocity);
    for (const Body *b = a + 1; b < bodies + BODY_COUNT; b++) {
      double offset[AXES];
      energy -= a->mass * b->mass * closeness(a, b, offset);
    }
  }
  return energy;
}

static double total_momentum(int axis) {
  double momentum = 0;
  for (int i = 0; i < BODY_COUNT; i++) momentum += bodies[i].mass * bodies[i].velocity[axis];
  return momentum;
}

static uint32_t run_round(uint32_t checksum) {
  scatter();
  double energy = total_energy();
  double momentum[AXES];
  for (int axis = 0; axis < AXES; axis++) momentum[axis] = total_momentum(axis);

  drift(TIME_STEP / 2);
  for (int step = 1; step <= STEPS; step++) {
    kick(TIME_STEP);
    drift(step < STEPS ? TIME_STEP : TIME_STEP / 2);
  }

  check(is_within(total_energy() - energy, 1e-2), "energy is conserved");
  for (int axis = 0; axis < AXES; axis++) {
    check(is_within(total_momentum(axis) - momentum[axis], 1e-12), "momentum is conserved");
    for (int i = 0; i < BODY_COUNT; i++) {
      int32_t grains = (int32_t)(bodies[i].position[axis] / CHECKSUM_GRAIN);
      checksum = checksum_add(checksum, (uint32_t)grains);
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
