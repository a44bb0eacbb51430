/* All that a csmith program needs of a C library, given CSMITH_MINIMAL and NO_PRINTF. */
#include <stddef.h>

long system_write(int file, const void *bytes, size_t length);

int putchar(int character) {
  char byte = character;
  return system_write(1, &byte, 1);
}

int printf(const char *format, ...) { return 0; }

int strcmp(const char *left, const char *right) {
  while (*left && *left == *right) left++, right++;
  return *left - *right;
}

void *memcpy(void *to, const void *from, size_t length) {
  while (length--) ((volatile char *)to)[length] = ((const char *)from)[length];
  return to;
}

void *memset(void *to, int value, size_t length) {
  while (length--) ((volatile char *)to)[length] = value;
  return to;
}
