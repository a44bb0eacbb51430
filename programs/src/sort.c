/* Sorts the same random keys by quicksort, heapsort and merge sort, which must all agree. */
#include "runtime.h"

enum { KEY_COUNT = 512, MAX_KEY = 50000, SHORT_RUN = 8 };

typedef int32_t Key;

static void swap(Key *a, Key *b) {
  Key held = *a;
  *a = *b;
  *b = held;
}

static void insertion_sort(Key *keys, int count) {
  for (int i = 1; i < count; i++) {
    Key key = keys[i];
    int hole = i;
    for (; hole > 0 && keys[hole - 1] > key; hole--) keys[hole] = keys[hole - 1];
    keys[hole] = key;
  }
}

/* Returns a split, strictly inside the array, with no key before it above any key after it. */
static int partition(Key *keys, int count) {
  Key pivot = keys[(count - 1) / 2];
  int low = 0, high = count - 1;
  for (;;) {
    while (keys[low] < pivot) low++;
    while (keys[high] > pivot) high--;
    if (low >= high) return high + 1;
    swap(&keys[low++], &keys[high--]);
  }
}

static void quicksort(Key *keys, int count) {
  if (count <= SHORT_RUN) {
    insertion_sort(keys, count);
    return;
  }
  int split = partition(keys, count);
  quicksort(keys, split);
  quicksort(keys + split, count - split);
}

static void sift_down(Key *heap, int count, int parent) {
  Key key = heap[parent];
  for (int child = 2 * parent + 1; child < count; child = 2 * parent + 1) {
    if (child + 1 < count && heap[child + 1] > heap[child]) child++;
    if (heap[child] <= key) break;
    heap[parent] = heap[child];
    parent = child;
  }
  heap[parent] = key;
}

static void heapsort(Key *keys, int count) {
  for (int parent = count / 2 - 1; parent >= 0; parent--) sift_down(keys, count, parent);
  for (int last = count - 1; last > 0; last--) {
    swap(&keys[0], &keys[last]);
    sift_down(keys, last, 0);
  }
}

/* The scratch array needs room for half of the keys. */
static void merge_sort(Key *keys, int count, Key *scratch) {
  if (count <= SHORT_RUN) {
    insertion_sort(keys, count);
    return;
  }
  int half = count / 2;
  merge_sort(keys, half, scratch);
  merge_sort(keys + half, count - half, scratch);

  memcpy(scratch, keys, (size_t)half * sizeof *keys);
  int left = 0, right = half, out = 0;
  while (left < half && right < count) {
    keys[out++] = keys[right] < scratch[left] ? keys[right++] : scratch[left++];
  }
  while (left < half) keys[out++] = scratch[left++];
}

static uint32_t run_round(uint32_t checksum) {
  static Key quick[KEY_COUNT], heaped[KEY_COUNT], merged[KEY_COUNT], scratch[KEY_COUNT / 2];
  for (int i = 0; i < KEY_COUNT; i++) {
    quick[i] = heaped[i] = merged[i] = random_between(-MAX_KEY, MAX_KEY);
  }
  quicksort(quick, KEY_COUNT);
  heapsort(heaped, KEY_COUNT);
  merge_sort(merged, KEY_COUNT, scratch);

  for (int i = 0; i < KEY_COUNT; i++) {
    check(i == 0 || quick[i - 1] <= quick[i], "the keys are in order");
    check(quick[i] == heaped[i] && quick[i] == merged[i], "the three sorts agree");
    checksum = checksum_add(checksum, (uint32_t)quick[i]);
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
