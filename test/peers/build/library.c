/* Ordinary C: the heap, files, formatting, mathematics, errno, a switch and a sort through a pointer. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int ascending(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

static int step(int state, int value) {
  switch (value % 6) {
    case 0: return state + value;
    case 1: return state ^ value << 3;
    case 2: return state / 3;
    case 3: return state - 7;
    case 4: return state % 1001;
    default: return -state;
  }
}

int main(int argc, char **argv) {
  int count = 100 * argc, state = 0, read_back = 0;
  int *values = malloc(count * sizeof *values);
  for (int at = 0; at < count; at++) values[at] = at * 7919 % 211;
  qsort(values, count, sizeof *values, ascending);
  for (int at = 0; at < count; at++) state = step(state, values[at]);

  FILE *file = fopen("scratch.txt", "w+");
  fprintf(file, "state %d\n", state);
  fseek(file, 6, SEEK_SET);
  if (fscanf(file, "%d", &read_back) != 1) return 1;
  fclose(file);
  remove("scratch.txt");
  int is_gone = !fopen("scratch.txt", "r") && errno == ENOENT;
  printf("%s %d %d %.4f", argv[1], read_back == state, is_gone, pow(argc, 0.5));
  return 7;
}
