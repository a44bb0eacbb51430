/* Control flow that a binary rewriter can get wrong. It prints one checksum for each kind. */
typedef unsigned word;
#define APART __attribute__((noinline))

void print_bytes(const char *text, long length);
word unrolled(word skip, word x), from_pool(word x), by_offsets(word choice, word x);
word with_inline_argument(word x), add_atomically(word *total, word x);
extern const word lookalike[6];

static void print(word value) {
  char text[9];
  for (int digit = 7; digit >= 0; digit--, value >>= 4) text[digit] = "0123456789abcdef"[value & 15];
  text[8] = '\n';
  print_bytes(text, sizeof text);
}

APART static word mix(word a, word b) { return a * 31 + (b ^ a >> 7); }

APART static word falling_switch(word choice, word a, word b) {
  switch (choice) {
  case 0: a = a * 3 + 1;
  case 1: b = (b ^ 0x55) + 9;
  case 2: a = (a >> 3) + 77;
  case 3: b = b * 5 - 2;
  case 4: a = (a << 2) ^ 19; break;
  case 5: a = mix(a, b);
  case 6: b = (b >> 1) + 3;
  case 7: a = a * 7 + 4;
  }
  return a + b;
}

/* The table's address is made once, outside a loop that calls. */
APART static word hoisted_switch(word a, word b) {
  for (word step = 0; step < 50; step++) {
    switch (mix(step, a) % 6) {
    case 0: a = a * 9 + 2;
    case 1: b = (b ^ 3) * 11;
    case 2: a = (a >> 2) + 5; continue;
    case 3: b = mix(b, a);
    case 4: a = (a + 6) * 13;
    case 5: b = (b << 1) + 1;
    }
  }
  return a ^ b;
}

#define STEPS(next)                                                                                          \
  first: a = a * 3 + 1;                                                                                      \
  second: b = (b ^ 21) + 5;                                                                                  \
  third: a = (a >> 1) + 8;                                                                                   \
  if (count-- == 0) return a + b;                                                                            \
  goto *(next)

APART static word goto_by_table(word count, word a, word b) {
  static const void *const labels[] = {&&first, &&second, &&third};
  STEPS(labels[(a ^ b) % 3]);
}

APART static word goto_by_pointer(word count, word a, word b) {
  void *volatile labels[3];
  labels[0] = &&first, labels[1] = &&second, labels[2] = &&third;
  STEPS(labels[(a ^ b) % 3]);
}

APART static word goto_by_offset(word count, word a, word b) {
  static const int offsets[] = {0, &&second - &&first, &&third - &&first};
  STEPS(&&first + offsets[(a ^ b) % 3]);
}

static word leaf_callback(word a, word b) { return (a * 5 + 1) ^ (b * 9 + 2); }
static word calling_callback(word a, word b) { return mix(a + 1, b * 3) + mix(b, a); }
word (*volatile callbacks[])(word, word) = {leaf_callback, calling_callback};

/* With -fexceptions, each cleanup gets a landing pad. */
static void tidy(word *value) { print(*value * 3 + 1); }
APART static word with_cleanups(word a) {
  __attribute__((cleanup(tidy))) word outer = a;
  outer += callbacks[0](a, 1);
  __attribute__((cleanup(tidy))) word inner = outer * 5;
  return callbacks[1](inner, 2);
}

APART static word checksum(const word *words, word count) {
  word sum = 0;
  while (count--) sum = mix(sum, *words++);
  return sum;
}

int main(void) {
  word total = 1;
  for (word turn = 0; turn < 9; turn++) {
    print(falling_switch(turn, total, 7));
    print(hoisted_switch(turn, total));
    print(goto_by_table(20, turn, total));
    print(goto_by_pointer(20, turn, total));
    print(goto_by_offset(20, turn, total));
    print(callbacks[turn & 1](turn, total));
    print(with_cleanups(turn));
    print(unrolled(turn & 3, total));
    print(from_pool(turn));
    print(by_offsets(turn % 3, total));
    print(with_inline_argument(turn));
    print(add_atomically(&total, checksum(lookalike, 6)));
  }
  return 42;
}
