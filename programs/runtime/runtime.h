/* All that the benchmarks have in place of a C library. Nothing here reads a clock. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The number of rounds that the command line asks for. A bad argument exits with status 2. */
uint32_t parse_size(int argc, char **argv);

/* Prints the program's result line. */
void report(uint32_t rounds, uint32_t checksum);

/* Names the expectation that did not hold, and exits with status 1. */
_Noreturn void fail(const char *expectation);

static inline void check(bool holds, const char *expectation) {
  if (!holds) fail(expectation);
}

/* Folds a value into a checksum. The rotation lets high bits affect low ones. */
static inline uint32_t checksum_add(uint32_t checksum, uint32_t value) {
  return ((checksum << 5 | checksum >> 27) ^ value) * 0x9e3779b1u;
}

/*
 * A xorshift generator with a fixed seed. Draw at most once per expression: C leaves the order of
 * operands open, and the output must be the same on every target.
 */
extern uint32_t random_state;

static inline uint32_t random_word(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

static inline uint32_t random_below(uint32_t limit) {
  return (uint32_t)((uint64_t)random_word() * limit >> 32);
}

/* Both bounds are included. */
static inline int32_t random_between(int32_t low, int32_t high) {
  return low + (int32_t)random_below((uint32_t)(high - low + 1));
}

void *memcpy(void *restrict destination, const void *restrict source, size_t length);
void *memset(void *destination, int value, size_t length);
int memcmp(const void *left, const void *right, size_t length);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);

/* Writes a number's digits, without a terminator, and returns their end. The base is 2 to 16. */
char *format_number(char *out, uint32_t value, uint32_t base, int minimum_digits);

#endif
