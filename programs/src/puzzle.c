/*
 * Eight queens on a board whose squares carry random prizes: a recursive backtracking search visits
 * every solution and keeps the richest. The columns are tried in a new order each round.
 */
#include "runtime.h"

enum { SIDE = 8, DIAGONALS = 2 * SIDE - 1, KNOWN_SOLUTIONS = 92, MAX_PRIZE = 999 };

typedef struct {
  int prizes[SIDE][SIDE];
  int column_order[SIDE];
  bool column_taken[SIDE], rising_taken[DIAGONALS], falling_taken[DIAGONALS];
  int queens[SIDE], best_queens[SIDE];
  int best_score;
  int solutions;
} Search;

static void set_up(Search *search) {
  memset(search, 0, sizeof *search);
  for (int row = 0; row < SIDE; row++) {
    for (int column = 0; column < SIDE; column++) {
      search->prizes[row][column] = random_between(1, MAX_PRIZE);
    }
  }
  for (int column = 0; column < SIDE; column++) {
    int other = random_between(0, column);
    search->column_order[column] = search->column_order[other];
    search->column_order[other] = column;
  }
}

static bool is_attacked(const Search *search, int row, int column) {
  return search->column_taken[column] || search->rising_taken[row + column] ||
         search->falling_taken[row - column + SIDE - 1];
}

static void mark_lines(Search *search, int row, int column, bool taken) {
  search->column_taken[column] = taken;
  search->rising_taken[row + column] = taken;
  search->falling_taken[row - column + SIDE - 1] = taken;
}

static void record_solution(Search *search, int score) {
  search->solutions++;
  if (score > search->best_score) {
    search->best_score = score;
    memcpy(search->best_queens, search->queens, sizeof search->queens);
  }
}

static void place_queens(Search *search, int row, int score) {
  if (row == SIDE) {
    record_solution(search, score);
    return;
  }
  for (int choice = 0; choice < SIDE; choice++) {
    int column = search->column_order[choice];
    if (is_attacked(search, row, column)) continue;
    search->queens[row] = column;
    mark_lines(search, row, column, true);
    place_queens(search, row + 1, score + search->prizes[row][column]);
    mark_lines(search, row, column, false);
  }
}

static void verify(const Search *search) {
  check(search->solutions == KNOWN_SOLUTIONS, "eight queens has 92 solutions");
  int score = 0;
  for (int row = 0; row < SIDE; row++) {
    score += search->prizes[row][search->best_queens[row]];
    for (int above = 0; above < row; above++) {
      int shift = search->best_queens[row] - search->best_queens[above];
      check(shift != 0 && shift != row - above && shift != above - row, "no queen attacks another");
    }
  }
  check(score == search->best_score, "the best board earns the best score");
}

static uint32_t run_round(uint32_t checksum) {
  Search search;
  set_up(&search);
  place_queens(&search, 0, 0);
  verify(&search);
  for (int row = 0; row < SIDE; row++) {
    checksum = checksum_add(checksum, (uint32_t)search.best_queens[row]);
  }
  return checksum_add(checksum, (uint32_t)search.best_score);
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
