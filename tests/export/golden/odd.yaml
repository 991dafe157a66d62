## Settings for odd\napp
##
## To change a setting, remove the `# ` before it. A line marked like this one is a note.

## first | `a|b` */ <b>x</b> [l](u)
## evil = 1\r# evil = 2\u{2028}evil: 3\u{85}\u{1b}[2J
##
## - lone ` tick \
## Type: String. Default: "a\"b'c\\d ${HOME} $USER `x` # ; | */ <i>&amp;\nkey = 1". Variable: TEXT.
# text: "a\"b'c\\d ${HOME} $USER `x` # ; | */ <i>&amp;\nkey = 1"

## Type: String. Default: " ${HOME} `x` \\| # y". Variable: SHELL.
# shell: " ${HOME} `x` \\| # y"

## Type: String. Default: "${HOME} # y". Variable: DOLLAR.
# dollar: "${HOME} # y"

## Type: String. Default: "". Variable: EMPTY.
# empty: ""

## Type: String. Default: "007". Variable: ZEROS.
# zeros: "007"

## Type: String. Default: "a\u0000\u001b\u{2028}". Variable: CONTROL.
# control: "a\u0000\u001b\u2028"

## Type: u8. Default: 1. Variable: GRÖSSE.
# "größe": 1

## Type: u8. Default: 2. Variable: NO.
# "no": 2

## Type: u8. Default: 3. Variable: _A_B__.
# "#a=b|`": 3

## Type: bool. Default: true. Variable: LOG.
# log: true

## Type: String. Default: "info". Variable: LOG_LEVEL.
# log.level: "info"

## Type: BTreeMap<String, u8>. Default: {"a.b": 1}. Variable: LIMITS.
# limits: {a.b: 1}

## Type: u8. Default: 5. Variable: LIMITS_MOST.
# limits.most: 5

## Type: u64. Default: 18446744073709551615. Variable: HUGE.
# huge: 18446744073709551615

## Type: f64. Default: inf. Variable: ENDLESS.
# endless: .inf

## Type: Option<String>. Default: none. Variable: NOTHING.
# nothing: null

## Type: Option<Theme>, one of "light", "dark" or "high_contrast". Default: none. Variable: NO_THEME.
# no_theme: null

## Type: Vec<Option<u8>>. Default: [1, null]. Variable: HOLES.
# holes: [1, null]

## Type: Vec<String>. Default: ["a,b", "it's"]. Variable: COMMAS.
# commas: ["a,b", "it's"]

## Type: (u8, char). Default: [1, "x"]. Variable: PAIR.
# pair: [1, "x"]

## Type: BTreeMap<(u8, u8), bool>. Default: [[[1, 2], true]]. Variable: GRID.
# grid: [[[1, 2], true]]

## Type: SystemTime. Default: "2026-04-03T00:00:00Z". Variable: SINCE.
# since: "2026-04-03T00:00:00Z"

## Type: Proxy. Default: {"address": "10.0.0.1:80", "auth": "none", "weight": 2, "note": null}. Variable: PROXY.
# proxy: {address: "10.0.0.1:80", auth: "none", weight: 2, note: null}

"two words":
  ## Type: bool. Default: true. Variable: TWO_WORDS_A_B_C_.
  # "a/b~c%": true

a:
  ## Type: u8. Default: 4. Variable: A__C_.
  # ".c.": 4
