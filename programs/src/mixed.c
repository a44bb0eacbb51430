/*
 * A toy bank. Each round writes a script of lines such as "pay ada grace 120", scans it with a state
 * machine and dispatches each line through a table of functions. The accounts are a linked list,
 * searched by name. Money only ever moves between accounts, so the total must not change.
 */
#include "runtime.h"

enum { LINE_COUNT = 160, MAX_WORD = 11, WORDS_PER_LINE = 3, MAX_LINE = 48 };
enum { OPENING_BALANCE = 10000, MAX_AMOUNT = 2000 };

static const char *const customers[] = {
    "ada", "alan", "alonzo", "barbara", "claude", "david", "donald", "edsger", "grace", "ivan",
};

typedef struct Account {
  struct Account *next;
  char name[MAX_WORD + 1];
  int32_t balance;
} Account;

typedef struct {
  Account pool[COUNT_OF(customers)];
  int account_count;
  Account *accounts;
  int lines_run;
  int32_t amounts_seen;
} Bank;

/* Accounts */

static Account *open_account(Bank *bank, const char *name) {
  check(bank->account_count < (int)COUNT_OF(bank->pool), "each customer has one account");
  Account *account = &bank->pool[bank->account_count++];
  memcpy(account->name, name, strlen(name) + 1);
  account->balance = OPENING_BALANCE;
  return account;
}

/* Finds or opens an account, and moves it to the front of the list. */
static Account *find_account(Bank *bank, const char *name) {
  Account **link = &bank->accounts;
  while (*link != NULL && strcmp((*link)->name, name) != 0) link = &(*link)->next;
  Account *account = *link;
  if (account != NULL) {
    *link = account->next;
  } else {
    account = open_account(bank, name);
  }
  account->next = bank->accounts;
  bank->accounts = account;
  return account;
}

/* Returns the list in order of balance, richest first. */
static Account *rank(Account *unranked) {
  Account *ranked = NULL;
  while (unranked != NULL) {
    Account *account = unranked;
    unranked = account->next;
    Account **link = &ranked;
    while (*link != NULL && (*link)->balance > account->balance) link = &(*link)->next;
    account->next = *link;
    *link = account;
  }
  return ranked;
}

/* Commands. Amounts are positive, and no balance goes below zero. */

static void pay(Account *from, Account *to, int32_t amount) {
  if (amount > from->balance) amount = from->balance;
  from->balance -= amount;
  to->balance += amount;
}

static void pay_interest(Account *from, Account *to, int32_t basis_points) {
  pay(from, to, to->balance * basis_points / 10000);
}

static void pay_one_share(Account *from, Account *to, int32_t shares) {
  pay(from, to, from->balance / shares);
}

static void round_down(Account *from, Account *to, int32_t unit) {
  pay(from, to, from->balance % unit);
}

static int32_t greatest_common_divisor(int32_t a, int32_t b) {
  while (b != 0) {
    int32_t remainder = a % b;
    a = b;
    b = remainder;
  }
  return a;
}

/* Pays with a single coin: the largest that could make up both the price and the balance. */
static void pay_coin(Account *from, Account *to, int32_t price) {
  pay(from, to, greatest_common_divisor(from->balance, price));
}

static const struct {
  const char *verb;
  void (*run)(Account *from, Account *to, int32_t amount);
} commands[] = {
    {"pay", pay},          {"interest", pay_interest}, {"share", pay_one_share},
    {"round", round_down}, {"coin", pay_coin},
};

/* Scanning */

typedef enum { BETWEEN_TOKENS, IN_WORD, IN_NUMBER, IN_COMMENT } State;

typedef struct {
  char words[WORDS_PER_LINE][MAX_WORD + 1];
  int word_count;
  int32_t amount;
} Line;

static bool is_letter(char c) {
  return c >= 'a' && c <= 'z';
}

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* Returns the start of the next line. A state that does not want a character hands it on. */
static const char *scan_line(const char *text, Line *line) {
  State state = BETWEEN_TOKENS;
  int word_length = 0;
  line->word_count = 0;
  line->amount = 0;
  for (;;) {
    char c = *text;
    switch (state) {
      case BETWEEN_TOKENS:
        if (c == '\n') return text + 1;
        if (is_letter(c)) {
          check(line->word_count < WORDS_PER_LINE, "a line has at most three words");
          word_length = 0;
          state = IN_WORD;
        } else if (is_digit(c)) {
          state = IN_NUMBER;
        } else {
          if (c == '#') state = IN_COMMENT;
          text++;
        }
        break;
      case IN_WORD:
        if (is_letter(c) && word_length < MAX_WORD) {
          line->words[line->word_count][word_length++] = *text++;
        } else {
          line->words[line->word_count++][word_length] = '\0';
          state = BETWEEN_TOKENS;
        }
        break;
      case IN_NUMBER:
        if (is_digit(c)) {
          line->amount = line->amount * 10 + (*text++ - '0');
        } else {
          state = BETWEEN_TOKENS;
        }
        break;
      case IN_COMMENT:
        if (*text++ == '\n') return text;
        break;
    }
  }
}

static void run_line(Bank *bank, const Line *line) {
  check(line->word_count == WORDS_PER_LINE && line->amount > 0, "a line is complete");
  Account *from = find_account(bank, line->words[1]);
  Account *to = find_account(bank, line->words[2]);
  for (size_t i = 0; i < COUNT_OF(commands); i++) {
    if (strcmp(commands[i].verb, line->words[0]) == 0) {
      commands[i].run(from, to, line->amount);
      bank->lines_run++;
      bank->amounts_seen += line->amount;
      return;
    }
  }
  fail("every verb is known");
}

/* The workload */

static char *append(char *out, const char *text, char separator) {
  while (*text != '\0') *out++ = *text++;
  *out++ = separator;
  return out;
}

/* Returns the sum of the amounts in the script. */
static int32_t write_script(char *out) {
  int32_t amounts = 0;
  for (int i = 0; i < LINE_COUNT; i++) {
    out = append(out, commands[random_below(COUNT_OF(commands))].verb, ' ');
    out = append(out, customers[random_below(COUNT_OF(customers))], ' ');
    out = append(out, customers[random_below(COUNT_OF(customers))], ' ');
    int32_t amount = random_between(1, MAX_AMOUNT);
    amounts += amount;
    out = format_number(out, (uint32_t)amount, 10, 1);
    out = append(out, random_below(8) == 0 ? " # 2nd reminder" : "", '\n');
  }
  *out = '\0';
  return amounts;
}

static uint32_t run_round(uint32_t checksum) {
  static char script[LINE_COUNT * MAX_LINE + 1];
  int32_t amounts_written = write_script(script);

  Bank bank = {0};
  for (const char *text = script; *text != '\0';) {
    Line line;
    text = scan_line(text, &line);
    run_line(&bank, &line);
  }
  check(bank.lines_run == LINE_COUNT, "every line runs");
  check(bank.amounts_seen == amounts_written, "amounts read back as they were written");

  int32_t total = 0;
  for (const Account *account = rank(bank.accounts); account != NULL; account = account->next) {
    total += account->balance;
    checksum = checksum_add(checksum, (uint32_t)account->balance);
  }
  check(total == bank.account_count * OPENING_BALANCE, "money is conserved");
  return checksum;
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
