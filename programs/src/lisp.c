/*
 * A small Lisp with closures and tail calls. Each round reads a program that filters, maps, sorts
 * and sums a list of random numbers, runs it, and compares the answer with one worked out in C.
 */
#include "runtime.h"

enum { HEAP_CELLS = 8192, MAX_SYMBOLS = 64, MAX_NAME = 15 };
enum { LIST_LENGTH = 20, MAX_NUMBER = 999 };

typedef enum { NUMBER, SYMBOL, PAIR, CLOSURE, BUILTIN } Type;

typedef enum {
  QUOTE, IF, LAMBDA, DEFINE, CONS, CAR, CDR, IS_NULL, ADD, SUBTRACT, MULTIPLY, LESS, BUILTIN_COUNT
} Builtin;

static const char *const builtin_names[BUILTIN_COUNT] = {
    [QUOTE] = "quote", [IF] = "if",      [LAMBDA] = "lambda", [DEFINE] = "define",
    [CONS] = "cons",   [CAR] = "car",    [CDR] = "cdr",       [IS_NULL] = "null?",
    [ADD] = "+",       [SUBTRACT] = "-", [MULTIPLY] = "*",    [LESS] = "<",
};

/* NULL is both the empty list and false. */
typedef struct Cell Cell;
struct Cell {
  Type type;
  union {
    int32_t number;
    struct { const char *name; Cell *global_value; };
    struct { Cell *car, *cdr; };
    struct { Cell *parameters_and_body, *environment; };
    Builtin builtin;
  };
};

static const char prelude[] =
    "(define map (lambda (f xs) (if (null? xs) xs (cons (f (car xs)) (map f (cdr xs))))))"
    "(define fold (lambda (f acc xs) (if (null? xs) acc (fold f (f (car xs) acc) (cdr xs)))))"
    "(define filter (lambda (keep? xs)"
    "  (fold (lambda (x kept) (if (keep? x) (cons x kept) kept)) () xs)))"
    "(define insert (lambda (x xs)"
    "  (if (null? xs) (cons x xs)"
    "    (if (< (car xs) x) (cons (car xs) (insert x (cdr xs))) (cons x xs)))))"
    "(define sort (lambda (xs) (fold insert () xs)))"
    "(define spread-about (lambda (y) (lambda (x) (* (- x y) (- x y)))))"
    "(define with-sum (lambda (xs) (cons (fold (lambda (x sum) (+ x sum)) 0 xs) xs)))"
    "(define solve (lambda (centre floor xs)"
    "  (with-sum (sort (map (spread-about centre) (filter (lambda (x) (< floor x)) xs))))))";

/* Storage. A round's cells are all released when it ends; the prelude's stay. */

static Cell heap[HEAP_CELLS];
static int cells_used;
static Cell symbols[MAX_SYMBOLS];
static char symbol_names[MAX_SYMBOLS][MAX_NAME + 1];
static int symbol_count;

static Cell *allocate(Type type) {
  check(cells_used < HEAP_CELLS, "the heap has room");
  Cell *cell = &heap[cells_used++];
  cell->type = type;
  return cell;
}

static Cell *make_number(int32_t number) {
  Cell *cell = allocate(NUMBER);
  cell->number = number;
  return cell;
}

static Cell *cons(Cell *car, Cell *cdr) {
  Cell *cell = allocate(PAIR);
  cell->car = car;
  cell->cdr = cdr;
  return cell;
}

static Cell *intern(const char *name) {
  for (int i = 0; i < symbol_count; i++) {
    if (strcmp(symbols[i].name, name) == 0) return &symbols[i];
  }
  check(symbol_count < MAX_SYMBOLS, "the symbol table has room");
  Cell *symbol = &symbols[symbol_count];
  symbol->type = SYMBOL;
  symbol->name = memcpy(symbol_names[symbol_count++], name, strlen(name) + 1);
  return symbol;
}

static Cell *expect(Type type, Cell *cell) {
  check(cell != NULL && cell->type == type, "an operand has the right type");
  return cell;
}

/* The reader */

static Cell *read_expression(const char **source);

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static void skip_spaces(const char **source) {
  while (**source == ' ') ++*source;
}

static Cell *read_number(const char **source) {
  int32_t number = 0;
  for (; is_digit(**source); ++*source) number = number * 10 + (**source - '0');
  return make_number(number);
}

static Cell *read_symbol(const char **source) {
  char name[MAX_NAME + 1];
  int length = 0;
  for (; **source != '\0' && **source != ' ' && **source != '(' && **source != ')'; ++*source) {
    check(length < MAX_NAME, "a name fits its buffer");
    name[length++] = **source;
  }
  name[length] = '\0';
  return intern(name);
}

static Cell *read_rest_of_list(const char **source) {
  skip_spaces(source);
  if (**source == ')') {
    ++*source;
    return NULL;
  }
  Cell *first = read_expression(source);
  return cons(first, read_rest_of_list(source));
}

static Cell *read_expression(const char **source) {
  skip_spaces(source);
  check(**source != '\0' && **source != ')', "parentheses balance");
  if (is_digit(**source)) return read_number(source);
  if (**source != '(') return read_symbol(source);
  ++*source;
  return read_rest_of_list(source);
}

/* The evaluator. An environment is a list of (symbol . value) pairs, innermost first. */

static Cell *evaluate(Cell *expression, Cell *environment);

static Cell *look_up(Cell *symbol, Cell *environment) {
  for (; environment != NULL; environment = environment->cdr) {
    if (environment->car->car == symbol) return environment->car->cdr;
  }
  return symbol->global_value;
}

static Cell *bind_arguments(Cell *closure, Cell *operands, Cell *caller_environment) {
  Cell *environment = closure->environment;
  for (Cell *names = closure->parameters_and_body->car; names != NULL; names = names->cdr) {
    Cell *value = evaluate(expect(PAIR, operands)->car, caller_environment);
    environment = cons(cons(names->car, value), environment);
    operands = operands->cdr;
  }
  return environment;
}

static Cell *truth(bool holds) {
  static Cell true_value = {.type = NUMBER, .number = 1};
  return holds ? &true_value : NULL;
}

static int32_t number_of(Cell *cell) {
  return expect(NUMBER, cell)->number;
}

static Cell *apply_primitive(Builtin primitive, Cell *operands, Cell *environment) {
  Cell *first = evaluate(operands->car, environment);
  Cell *second = operands->cdr != NULL ? evaluate(operands->cdr->car, environment) : NULL;
  switch (primitive) {
    case CONS: return cons(first, second);
    case CAR: return expect(PAIR, first)->car;
    case CDR: return expect(PAIR, first)->cdr;
    case IS_NULL: return truth(first == NULL);
    case ADD: return make_number(number_of(first) + number_of(second));
    case SUBTRACT: return make_number(number_of(first) - number_of(second));
    case MULTIPLY: return make_number(number_of(first) * number_of(second));
    case LESS: return truth(number_of(first) < number_of(second));
    default: fail("a special form is never applied");
  }
}

static Cell *make_closure(Cell *parameters_and_body, Cell *environment) {
  Cell *closure = allocate(CLOSURE);
  closure->parameters_and_body = parameters_and_body;
  closure->environment = environment;
  return closure;
}

/* An expression in tail position goes round the loop instead of recursing. */
static Cell *evaluate(Cell *expression, Cell *environment) {
  while (expression != NULL && expression->type == PAIR) {
    Cell *function = evaluate(expression->car, environment);
    Cell *operands = expression->cdr;
    if (function != NULL && function->type == CLOSURE) {
      environment = bind_arguments(function, operands, environment);
      expression = function->parameters_and_body->cdr->car;
      continue;
    }
    switch (expect(BUILTIN, function)->builtin) {
      case IF:
        expression = evaluate(operands->car, environment) ? operands->cdr->car
                                                          : operands->cdr->cdr->car;
        break;
      case QUOTE: return operands->car;
      case LAMBDA: return make_closure(operands, environment);
      case DEFINE: return operands->car->global_value = evaluate(operands->cdr->car, environment);
      default: return apply_primitive(function->builtin, operands, environment);
    }
  }
  if (expression != NULL && expression->type == SYMBOL) return look_up(expression, environment);
  return expression;
}

/* Evaluates every expression in the source, and returns the last value. */
static Cell *interpret(const char *source) {
  Cell *value = NULL;
  while (*source != '\0') value = evaluate(read_expression(&source), NULL);
  return value;
}

static void start_interpreter(void) {
  for (Builtin builtin = 0; builtin < BUILTIN_COUNT; builtin++) {
    Cell *cell = allocate(BUILTIN);
    cell->builtin = builtin;
    intern(builtin_names[builtin])->global_value = cell;
  }
  interpret(prelude);
}

/* The workload */

typedef struct {
  char source[32 + 4 * LIST_LENGTH];
  int expected_length;
  int32_t expected_sum;
} Problem;

static char *append(char *out, const char *text) {
  while (*text != '\0') *out++ = *text++;
  return out;
}

static char *append_number(char *out, int32_t number) {
  return append(format_number(out, (uint32_t)number, 10, 1), " ");
}

static void pose(Problem *problem) {
  int32_t centre = random_between(0, MAX_NUMBER);
  int32_t floor = random_between(0, MAX_NUMBER / 8);
  problem->expected_length = 0;
  problem->expected_sum = 0;

  char *out = append(problem->source, "(solve ");
  out = append_number(out, centre);
  out = append_number(out, floor);
  out = append(out, "(quote (");
  for (int i = 0; i < LIST_LENGTH; i++) {
    int32_t number = random_between(0, MAX_NUMBER);
    out = append_number(out, number);
    if (number > floor) {
      problem->expected_length++;
      problem->expected_sum += (number - centre) * (number - centre);
    }
  }
  *append(out, ")))") = '\0';
}

static uint32_t run_round(uint32_t checksum) {
  Problem problem;
  pose(&problem);
  int cells_kept = cells_used;
  Cell *answer = expect(PAIR, interpret(problem.source));
  check(number_of(answer->car) == problem.expected_sum, "Lisp and C find the same sum");

  int length = 0;
  int32_t previous = 0;
  for (Cell *rest = answer->cdr; rest != NULL; rest = rest->cdr) {
    int32_t number = number_of(rest->car);
    check(number >= previous, "the list is sorted");
    checksum = checksum_add(checksum, (uint32_t)number);
    previous = number;
    length++;
  }
  check(length == problem.expected_length, "Lisp and C keep as many numbers");
  cells_used = cells_kept;
  return checksum;
}

int main(int argc, char **argv) {
  uint32_t rounds = parse_size(argc, argv);
  start_interpreter();
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < rounds; round++) checksum = run_round(checksum);
  report(rounds, checksum);
  return 0;
}
