/* All that a csmith program needs of a C library. */
#include <stdarg.h>
#include <stddef.h>

long system_write(int file, const void *bytes, size_t length);

/* The one call that runs prints the checksum. */
int printf(const char *format, ...) {
  char line[] = "checksum ........\n";
  va_list rest;
  va_start(rest, format);
  unsigned checksum = va_arg(rest, unsigned);
  va_end(rest);
  for (int at = 16; at > 8; at--, checksum >>= 4) line[at] = "0123456789abcdef"[checksum & 15];
  return system_write(1, line, sizeof line - 1);
}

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
