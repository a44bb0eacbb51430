/* Compiled once per program: build.sh defines PROGRAM_NAME and DEFAULT_SIZE from catalogue.json. */
#include "runtime.h"

enum { STDOUT = 1, STDERR = 2 };
enum { EXIT_FAILED_CHECK = 1, EXIT_USAGE = 2 };
enum { MAX_DIGITS = 32 };

/* Defined in start-*.S. */
long system_write(int file, const void *bytes, size_t length);
_Noreturn void system_exit(int status);

uint32_t random_state = 0x2f6e2b15;

/* Memory and strings */

typedef uint32_t __attribute__((may_alias)) Word;

static bool is_word_aligned(const void *address) {
  return (uintptr_t)address % sizeof(Word) == 0;
}

void *memcpy(void *restrict destination, const void *restrict source, size_t length) {
  uint8_t *to = destination;
  const uint8_t *from = source;
  size_t done = 0;
  if (is_word_aligned(to) && is_word_aligned(from)) {
    for (; length - done >= sizeof(Word); done += sizeof(Word)) {
      *(Word *)(to + done) = *(const Word *)(from + done);
    }
  }
  for (; done < length; done++) to[done] = from[done];
  return destination;
}

void *memset(void *destination, int value, size_t length) {
  uint8_t *to = destination;
  size_t done = 0;
  if (is_word_aligned(to)) {
    Word pattern = (uint8_t)value * 0x01010101u;
    for (; length - done >= sizeof(Word); done += sizeof(Word)) *(Word *)(to + done) = pattern;
  }
  for (; done < length; done++) to[done] = (uint8_t)value;
  return destination;
}

int memcmp(const void *left, const void *right, size_t length) {
  const uint8_t *a = left, *b = right;
  for (size_t i = 0; i < length; i++) {
    if (a[i] != b[i]) return a[i] - b[i];
  }
  return 0;
}

size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length] != '\0') length++;
  return length;
}

int strcmp(const char *left, const char *right) {
  while (*left != '\0' && *left == *right) {
    left++;
    right++;
  }
  return (uint8_t)*left - (uint8_t)*right;
}

/* Output */

char *format_number(char *out, uint32_t value, uint32_t base, int minimum_digits) {
  char reversed[MAX_DIGITS];
  int count = 0;
  do {
    reversed[count++] = "0123456789abcdef"[value % base];
    value /= base;
  } while (value != 0);
  for (int padding = count; padding < minimum_digits; padding++) *out++ = '0';
  while (count > 0) *out++ = reversed[--count];
  return out;
}

static void print(int file, const char *text) {
  size_t remaining = strlen(text);
  while (remaining > 0) {
    long written = system_write(file, text, remaining);
    if (written <= 0) return;
    text += written;
    remaining -= (size_t)written;
  }
}

static void print_number(int file, uint32_t value, uint32_t base, int minimum_digits) {
  char digits[MAX_DIGITS + 1];
  *format_number(digits, value, base, minimum_digits) = '\0';
  print(file, digits);
}

void report(uint32_t rounds, uint32_t checksum) {
  print(STDOUT, PROGRAM_NAME ": size ");
  print_number(STDOUT, rounds, 10, 1);
  print(STDOUT, ", checksum ");
  print_number(STDOUT, checksum, 16, 8);
  print(STDOUT, ", ok\n");
}

void fail(const char *expectation) {
  print(STDERR, PROGRAM_NAME ": check failed: ");
  print(STDERR, expectation);
  print(STDERR, "\n");
  system_exit(EXIT_FAILED_CHECK);
}

/* The command line */

static _Noreturn void exit_with_usage(void) {
  print(STDERR, "usage: " PROGRAM_NAME " [size]  (rounds, from 1 to 4294967295; default ");
  print_number(STDERR, DEFAULT_SIZE, 10, 1);
  print(STDERR, ")\n");
  system_exit(EXIT_USAGE);
}

uint32_t parse_size(int argc, char **argv) {
  if (argc < 2) return DEFAULT_SIZE;
  if (argc > 2) exit_with_usage();

  uint64_t size = 0;
  for (const char *digit = argv[1]; *digit != '\0'; digit++) {
    if (*digit < '0' || *digit > '9') exit_with_usage();
    size = size * 10 + (uint64_t)(*digit - '0');
    if (size > UINT32_MAX) exit_with_usage();
  }
  if (size == 0) exit_with_usage();
  return (uint32_t)size;
}
