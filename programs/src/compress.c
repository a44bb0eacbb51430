/* Compresses random prose with LZW into packed codes, expands it again and compares the two. */
#include "runtime.h"

enum { TEXT_LENGTH = 2048 };
enum { LITERALS = 256, CODE_BITS = 10, MAX_CODES = 1 << CODE_BITS };
enum { HASH_BITS = 11, HASH_SLOTS = 1 << HASH_BITS, EMPTY_SLOT = 0 };

/* A code from LITERALS up stands for an earlier code's string and one more byte. */
typedef struct {
  uint16_t prefix;
  uint8_t suffix;
} Entry;

/* The low `pending_count` bits of `pending` are on their way to or from the bytes at `next`. */
typedef struct {
  uint8_t *next;
  uint32_t pending;
  int pending_count;
} BitStream;

static const char *const vocabulary[] = {
    "the",   "a",     "of",    "and",     "to",    "each",        "stage", "waits",
    "for",   "its",   "data",  "request", "when",  "acknowledge", "token", "passes",
    "latch", "opens", "ring",  "without", "clock", "handshake",   "delay", "signal",
    "rises", "falls", "early", "late",    "unit",  "completes.",  "then",  "again,",
};

static uint8_t text[TEXT_LENGTH], expanded[TEXT_LENGTH];
static uint8_t packed[TEXT_LENGTH * CODE_BITS / 8 + 1];
static Entry encoder_entries[MAX_CODES], decoder_entries[MAX_CODES];
static uint16_t slots[HASH_SLOTS];

static void write_prose(void) {
  int length = 0;
  while (length < TEXT_LENGTH) {
    /* Drawing twice favours the early words, as real text favours a few. */
    uint32_t choices = 1 + random_below(COUNT_OF(vocabulary));
    const char *word = vocabulary[random_below(choices)];
    while (*word != '\0' && length < TEXT_LENGTH) text[length++] = (uint8_t)*word++;
    if (length < TEXT_LENGTH) text[length++] = ' ';
  }
}

static void put_bits(BitStream *stream, uint32_t bits, int count) {
  stream->pending = stream->pending << count | bits;
  stream->pending_count += count;
  while (stream->pending_count >= 8) {
    stream->pending_count -= 8;
    *stream->next++ = (uint8_t)(stream->pending >> stream->pending_count);
  }
}

static uint32_t get_bits(BitStream *stream, int count) {
  while (stream->pending_count < count) {
    stream->pending = stream->pending << 8 | *stream->next++;
    stream->pending_count += 8;
  }
  stream->pending_count -= count;
  return stream->pending >> stream->pending_count & ((1u << count) - 1);
}

/* The slot that holds this string's code, or else the empty slot where it belongs. */
static uint16_t *find_slot(uint32_t prefix, uint8_t suffix) {
  uint32_t slot = (prefix << 8 | suffix) * 0x9e3779b1u >> (32 - HASH_BITS);
  while (slots[slot] != EMPTY_SLOT) {
    const Entry *entry = &encoder_entries[slots[slot]];
    if (entry->prefix == prefix && entry->suffix == suffix) break;
    slot = (slot + 1) % HASH_SLOTS;
  }
  return &slots[slot];
}

/* Returns the number of bytes written. */
static size_t compress(uint8_t *out, const uint8_t *in, size_t length) {
  BitStream stream = {.next = out};
  memset(slots, EMPTY_SLOT, sizeof slots);
  uint32_t next_code = LITERALS;
  uint32_t code = in[0];
  for (size_t i = 1; i < length; i++) {
    uint16_t *slot = find_slot(code, in[i]);
    if (*slot != EMPTY_SLOT) {
      code = *slot;
      continue;
    }
    put_bits(&stream, code, CODE_BITS);
    if (next_code < MAX_CODES) {
      encoder_entries[next_code] = (Entry){(uint16_t)code, in[i]};
      *slot = (uint16_t)next_code++;
    }
    code = in[i];
  }
  put_bits(&stream, code, CODE_BITS);
  put_bits(&stream, 0, 7); /* pushes out a last partial byte */
  return (size_t)(stream.next - out);
}

/* Writes a code's string and returns its length. The entries yield it last byte first. */
static size_t spell(uint8_t *out, size_t room, uint32_t code) {
  static uint8_t reversed[MAX_CODES];
  size_t length = 0;
  for (; code >= LITERALS; code = decoder_entries[code].prefix) {
    reversed[length++] = decoder_entries[code].suffix;
  }
  reversed[length++] = (uint8_t)code;
  check(length <= room, "the expansion is no longer than the text");
  for (size_t i = 0; i < length; i++) out[i] = reversed[length - 1 - i];
  return length;
}

static void expand(uint8_t *out, size_t length, uint8_t *in) {
  BitStream stream = {.next = in};
  uint32_t next_code = LITERALS;
  Entry *unfinished = NULL;
  size_t done = 0;
  while (done < length) {
    uint32_t code = get_bits(&stream, CODE_BITS);
    size_t start = done;
    done += spell(out + start, length - start, code);
    if (unfinished != NULL) unfinished->suffix = out[start];

    /*
     * The new entry ends with the next string's first byte, which is not known yet. If that string
     * is the entry itself, it starts as this one does, so this one's first byte stands in.
     */
    unfinished = next_code < MAX_CODES ? &decoder_entries[next_code++] : NULL;
    if (unfinished != NULL) *unfinished = (Entry){(uint16_t)code, out[start]};
  }
}

static uint32_t run_round(uint32_t checksum) {
  write_prose();
  size_t packed_length = compress(packed, text, TEXT_LENGTH);
  expand(expanded, TEXT_LENGTH, packed);
  check(packed_length < TEXT_LENGTH, "prose gets shorter");
  check(memcmp(text, expanded, TEXT_LENGTH) == 0, "expansion restores the text");
  for (size_t i = 0; i < packed_length; i++) checksum = checksum_add(checksum, packed[i]);
  return checksum;
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
