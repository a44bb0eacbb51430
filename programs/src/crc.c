/* Runs a random message through two CRCs, a hash and a bit permutation. */
#include "runtime.h"

enum { MESSAGE_BYTES = 2048, CRC32_BYTES = 4 };

static const uint32_t CRC32_POLYNOMIAL = 0xedb88320; /* IEEE 802.3, low bit first */
static const uint32_t CRC32_RESIDUE = 0x2144df1c;    /* of any message followed by its own CRC */
static const uint16_t CRC16_POLYNOMIAL = 0x1021;     /* CCITT, high bit first */

static uint32_t crc32_table[256];
static uint8_t message[MESSAGE_BYTES + CRC32_BYTES];

static uint32_t load_little_endian(const uint8_t *bytes) {
  return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void store_little_endian(uint8_t *bytes, uint32_t word) {
  for (int i = 0; i < 4; i++) bytes[i] = (uint8_t)(word >> 8 * i);
}

static void build_crc32_table(void) {
  for (uint32_t byte = 0; byte < COUNT_OF(crc32_table); byte++) {
    uint32_t remainder = byte;
    for (int bit = 0; bit < 8; bit++) {
      remainder = remainder >> 1 ^ (remainder & 1 ? CRC32_POLYNOMIAL : 0);
    }
    crc32_table[byte] = remainder;
  }
}

/* A byte at a time. Both CRCs continue from that of the bytes before, which is 0 for none. */
static uint32_t crc32(uint32_t crc, const uint8_t *bytes, size_t length) {
  crc = ~crc;
  for (size_t i = 0; i < length; i++) crc = crc >> 8 ^ crc32_table[(crc ^ bytes[i]) & 0xff];
  return ~crc;
}

/* A bit at a time. */
static uint16_t crc16(uint16_t crc, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) {
    crc ^= (uint16_t)(bytes[i] << 8);
    for (int bit = 0; bit < 8; bit++) {
      crc = (uint16_t)(crc << 1 ^ (crc & 0x8000 ? CRC16_POLYNOMIAL : 0));
    }
  }
  return crc;
}

static uint32_t rotate_left(uint32_t word, int count) {
  return word << count | word >> (32 - count);
}

/* Adds, rotates and exclusive-ors on two lanes. It is not meant to be secure. */
static uint32_t hash(const uint8_t *bytes, size_t length) {
  uint32_t left = 0x243f6a88, right = 0x85a308d3;
  for (size_t i = 0; i + 4 <= length; i += 4) {
    left ^= load_little_endian(bytes + i);
    left += right;
    right = rotate_left(right, 7) ^ left;
    left = rotate_left(left, 19) + right;
    right = rotate_left(right, 11) ^ left;
  }
  return left ^ right;
}

/* Exchanges the bits under the mask with those `distance` places above them. */
static uint32_t swap_bits(uint32_t word, uint32_t mask, int distance) {
  return (word & mask) << distance | (word >> distance & mask);
}

static uint32_t reverse_bits(uint32_t word) {
  word = swap_bits(word, 0x55555555, 1);
  word = swap_bits(word, 0x33333333, 2);
  word = swap_bits(word, 0x0f0f0f0f, 4);
  word = swap_bits(word, 0x00ff00ff, 8);
  return rotate_left(word, 16);
}

static uint32_t count_ones(uint32_t word) {
  word = (word & 0x55555555) + (word >> 1 & 0x55555555);
  word = (word & 0x33333333) + (word >> 2 & 0x33333333);
  word = (word & 0x0f0f0f0f) + (word >> 4 & 0x0f0f0f0f);
  return word * 0x01010101 >> 24;
}

/* Reverses the bits of each word in place, and returns how many ones there are. */
static uint32_t reflect(uint8_t *bytes, size_t length) {
  uint32_t ones = 0, parity_before = 0, parity_after = 0;
  for (size_t i = 0; i + 4 <= length; i += 4) {
    uint32_t word = load_little_endian(bytes + i);
    uint32_t reversed = reverse_bits(word);
    store_little_endian(bytes + i, reversed);
    ones += count_ones(reversed);
    parity_before ^= word;
    parity_after ^= reversed;
  }
  check(reverse_bits(parity_after) == parity_before, "reversing twice restores a word");
  check(ones % 2 == count_ones(parity_before) % 2, "reversal keeps the parity");
  return ones;
}

static uint32_t run_round(uint32_t checksum) {
  for (int i = 0; i < MESSAGE_BYTES; i += 4) store_little_endian(message + i, random_word());
  checksum = checksum_add(checksum, reflect(message, MESSAGE_BYTES));
  checksum = checksum_add(checksum, hash(message, MESSAGE_BYTES));

  uint8_t *trailer = message + MESSAGE_BYTES;
  uint32_t long_crc = crc32(0, message, MESSAGE_BYTES);
  store_little_endian(trailer, long_crc);
  check(crc32(long_crc, trailer, CRC32_BYTES) == CRC32_RESIDUE, "CRC-32 leaves its residue");

  uint16_t short_crc = crc16(0, message, MESSAGE_BYTES);
  trailer[0] = (uint8_t)(short_crc >> 8);
  trailer[1] = (uint8_t)short_crc;
  check(crc16(short_crc, trailer, 2) == 0, "CRC-16 leaves no remainder");

  return checksum_add(checksum_add(checksum, long_crc), short_crc);
}

static void start_crcs(void) {
  static const uint8_t sample[] = "123456789";
  build_crc32_table();
  check(crc32(0, sample, sizeof sample - 1) == 0xcbf43926, "CRC-32 gives its standard check value");
  check(crc16(0, sample, sizeof sample - 1) == 0x31c3, "CRC-16 gives its standard check value");
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  start_crcs();
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
