//! Terms from and to Prolog text.

use std::collections::HashMap;

use fastrand::Rng;
use nonlogical::{BigInt, Error, ErrorKind, Handle, Object, Rational, Term};

const MAX_TEXT_BYTES: usize = 64 << 20;
const MILLION: usize = 1_000_000;

fn read(text: &str) -> Term {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn parse_error(text: &str) -> Error {
    text.parse::<Term>().expect_err("the text should be rejected")
}

/// Returns the term with its variables numbered, so that `==` compares up to renaming.
fn number_variables(term: &Term) -> Term {
    let mut numbers = HashMap::new();
    let number = |term: &Term, args: &[Term]| {
        let next = numbers.len();
        Ok::<_, Error>(match (term.as_var(), term.as_compound()) {
            (Some(var), _) => Term::compound("$variable", [*numbers.entry(var).or_insert(next)]),
            (_, Some(compound)) => Term::compound(compound.name(), args),
            _ => term.clone(),
        })
    };
    term.fold(number).unwrap()
}

fn assert_round_trip(term: &Term) {
    let text = term.to_string();
    assert!(!text.contains(|c: char| c.is_control() || c == '\u{2028}'), "{text:?}");
    assert_eq!(number_variables(&read(&text)), number_variables(term), "{text}");
}

fn random_text(rng: &mut Rng) -> String {
    let awkward: Vec<char> = "aZ_09 '\"`\\\n\r\0\x7f.,|%/*-éÉ中\u{301}\u{2028}".chars().collect();
    let length = rng.usize(0..5);
    (0..length)
        .map(|_| if rng.u8(..8) == 0 { rng.char(..) } else { awkward[rng.usize(..awkward.len())] })
        .collect()
}

fn random_name(rng: &mut Rng) -> String {
    let names = r"a f [] {} ! . . , , | ; - - - + \ \+ ~ ^ ** * / mod : .. @ of = =.. is not local
        import -> *-> do then if else -?-> help delay :- ?- --> /* # e Inf";
    let names: Vec<&str> = names.split_whitespace().collect();
    if rng.u8(..8) == 0 { random_text(rng) } else { names[rng.usize(..names.len())].to_owned() }
}

fn random_term(rng: &mut Rng, variables: &[Term], depth: u32) -> Term {
    if depth > 0 && rng.u8(..5) != 0 {
        let (name, arity) = (random_name(rng), [0, 1, 1, 1, 2, 2, 2, 2, 3][rng.usize(..9)]);
        return Term::compound(name, (0..arity).map(|_| random_term(rng, variables, depth - 1)));
    }
    match rng.u8(..12) {
        0 => variables[rng.usize(..variables.len())].clone(),
        1 | 2 => rng.i64(-2..17).into(),
        3 => [i64::MIN, i64::MAX, rng.i64(..)][rng.usize(..3)].into(),
        4 => BigInt::from(rng.i128(..)).pow(rng.u32(1..12)).into(),
        5 => Rational::new(rng.i64(-9..9), rng.u64(1..)).unwrap().into(),
        6 => f64::from_bits(rng.u64(..) | [0, f64::INFINITY.to_bits()][rng.usize(..2)]).into(),
        7 => [0.0, -0.0, 1e20, 5e-324, f64::INFINITY, f64::NEG_INFINITY][rng.usize(..6)].into(),
        8 => Term::string(random_text(rng)),
        _ => Term::atom(random_name(rng)),
    }
}

#[test]
fn display_and_parse_round_trip() {
    let mut rng = Rng::with_seed(1);
    let variables = [Term::var(), Term::var(), Term::var()];
    for round in 0..60_000 {
        assert_round_trip(&random_term(&mut rng, &variables, round % 6));
    }
}

#[test]
fn garbage_is_rejected_or_round_trips() {
    let pieces =
        r#"( ) [ ] { } , | . ' " \ 0 1 7 16 0' 0x _ e Inf NaN X a - + * / % :- \+ local é “ \x \u"#;
    let pieces: Vec<&str> = pieces.split(' ').chain([" ", "\n", "\0", "\u{feff}"]).collect();
    let mut rng = Rng::with_seed(2);
    for _ in 0..200_000 {
        let length = rng.usize(..10);
        let text: String = (0..length).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        match text.parse::<Term>() {
            Ok(term) => assert_round_trip(&term),
            Err(error) => assert!(error.to_string().contains(" at line "), "{text:?}: {error}"),
        }
    }
}

#[test]
fn operators_group_as_in_eclipse() {
    for (text, bracketed) in [
        ("local variable(a), array(b(3))", "local((variable(a), array(b(3))))"),
        ("setval(x,1)@m1, foo", "','(@(setval(x,1), m1), foo)"),
        (r"\+ \+ g, h", r"','(\+(\+(g)), h)"),
        ("nodes of stats", "of(nodes, stats)"),
        ("f(a:-b, local c, d)", "f(:-(a,b), local(c), d)"),
        ("1-2-3*4^5^6", "-(-(1,2), *(3, ^(4, ^(5,6))))"),
        ("?- a -> b ; c", "?-(;(->(a,b), c))"),
        (r"a = \+ b, c", r"','(=(a, \+(b)), c)"),
        ("[- 1, a -1, - = a, mode-1]", "[-(1), -(a,1), =(-,a), -(mode,1)]"),
        ("[a, b|c]", "'.'(a, '.'(b, c))"),
        ("{a|b}", "{}('|'(a,b))"),
        ("- (a,b)", "-(','(a,b))"),
    ] {
        assert_eq!(read(text), read(bracketed), "{text}");
    }
}

#[test]
fn display_is_canonical() {
    for (text, written) in [
        ("[m - A - A, n - B - B | _]", "[m-_1-_1,n-_2-_2|_3]"),
        (r#"k("s", 's', 'S', [ ], 1.0, -3, {x}, f( ))"#, r#"k("s",s,'S',[],1.0,-3,{x},f())"#),
        (r"[0xfF, 0o17, -0b11, 36'z, 0'a, 0''', 0'\n, 0' , +1]", "[255,15,-3,35,97,39,10,32,1]"),
        ("[4_6, -2_3, 2_1, 0x10000000000000000]", "[2_3,-2_3,2_1,18446744073709551616]"),
        ("[1e3, 1.5E-7, 1e+20, -1.0Inf, 1.5NaN]", "[1000.0,1.5e-7,1.0e20,-1.0Inf,1.5NaN]"),
        ("[- 1, -(-(1)), 1-(-1), - a, -(a+b), -(1^2)]", "[-(1),- -(1),1- -1,-a,-(a+b),- 1^2]"),
        ("[[](x), {}(a,b), ',', '|', '.', local]", "['[]'(x),{}(a,b),',','|','.',local]"),
        ("f(a:-b, (1+2)*3, 1 mod 2, - = +)", "f((a:-b),(1+2)*3,1 mod 2,(-)=(+))"),
        (r"'it''s \101\\x42\\103\104 \u00e9\s\e\0\'", r"'it\'s ABCD é \x1b\\x0\'"),
        ("\"a\"\"b\\\r\nc\\c \n d\n\u{2028}\"", r#""a\"bcd\n\x2028\""#),
        ("\u{feff}% note\r\nété(/* x */ Été,\u{a0}中, Été).% end", "été(_1,中,_1)"),
    ] {
        assert_eq!(read(text).to_string(), written, "{text}");
    }
}

#[test]
fn syntax_errors_name_the_position_and_the_problem() {
    for (text, line, column, problem) in [
        ("", 1, 1, "expected a term but found the end of the text"),
        ("f(a, b", 1, 7, "expected , or ) but found the end of the text"),
        ("[a,\r\n é b]", 2, 4, "expected , or | or ] but found b"),
        ("[a|b,c]", 1, 5, "expected ] but found ,"),
        ("f (a)", 1, 3, "expected an operator or the end of the text but found ("),
        ("a. b.", 1, 4, "expected the end of the text after the full stop but found b"),
        ("a = b = c", 1, 7, "expected brackets between operators of the same priority but found ="),
        ("f('a)", 1, 3, "expected ' to close this atom but found the end of the text"),
        ("a /* b", 1, 3, "expected */ to close this comment but found the end of the text"),
        (r"'\q'", 1, 2, r"expected an escape such as \n, \\ or \x41\ but found \q"),
        ("1_0", 1, 1, "expected a denominator other than 0 but found 1_0"),
        ("f(‘a’)", 1, 3, "expected the plain quote ' but found the typographic quote ‘"),
    ] {
        let error = parse_error(text);
        assert_eq!(error.kind(), ErrorKind::Syntax);
        let message = format!("syntax error at line {line}, column {column}: {problem}");
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn depth_needs_no_stack() {
    let check = || {
        for (before, middle, after) in
            [("f(", "a", ")"), ("[", "a", "]"), ("a,", "a", ""), ("", "a", "-a"), ("~ ", "~a", "")]
        {
            let text = [&before.repeat(MILLION), middle, &after.repeat(MILLION)].concat();
            assert!(read(&text).to_string() == text, "{before}{middle}{after}");
            assert_eq!(parse_error(&(text + ")")).kind(), ErrorKind::Syntax);
        }
        let list = Term::list(0..MILLION);
        assert!(read(&list.to_string()) == list);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn text_past_a_limit_is_error_6() {
    let longest = "7".repeat(100_000);
    assert!(read(&longest).to_string() == longest);
    for text in [
        " ".repeat(MAX_TEXT_BYTES + 1),
        "(".repeat(10 * MILLION + 1),
        format!("{longest}7"),
        format!("1_{longest}"),
        format!("0x{longest},").repeat(101),
        "1.0e999".to_owned(),
    ] {
        assert_eq!(parse_error(&text).number(), 6, "{text:.20}");
    }
}

fn shared_forty_times(leaf: Term, name: &str) -> Term {
    (0..40).fold(leaf, |term, _| Term::compound(name, [&term, &term]))
}

#[test]
fn an_enormous_term_is_truncated() {
    let long_integer = BigInt::from(7).pow(20_000);
    for leaf in [Term::atom("a_leaf"), Term::string("é".repeat(MILLION)), long_integer.into()] {
        let text = shared_forty_times(leaf, "f").to_string();
        assert!(text.ends_with("..."));
        assert!((MAX_TEXT_BYTES..=MAX_TEXT_BYTES + 3).contains(&text.len()));
    }
}

#[test]
fn messages_show_only_the_start_of_a_term() {
    for (term, start) in [
        (shared_forty_times(Term::atom("a"), "f"), "f(f(f("),
        ((0..1000).fold(Term::from(0), |sum, n| Term::compound("+", [sum, n.into()])), "+(+("),
        (Term::string("é".repeat(MILLION)), "\"éé"),
        (Term::atom("a".repeat(MILLION)), "aaa"),
        ((BigInt::from(1) << 99_999_999_u32).into(), "<integer of 100000000 bits>"),
    ] {
        let message = f64::try_from(&term).unwrap_err().to_string();
        let shown = message.strip_prefix("expected a float, found ").unwrap();
        assert!(shown.starts_with(start) && shown.len() <= 80, "{shown}");
    }
}

#[test]
fn handles_and_padding_are_written() {
    struct Widget;
    impl Object for Widget {
        fn kind(&self) -> &'static str {
            "widget"
        }
    }

    let handle = Handle::new(Widget);
    assert_eq!(Term::list([handle.clone()]).to_string(), format!("[{handle}]"));
    assert_eq!(format!("{0:>6}|{0:<6?}|", read("f(a)")), "  f(a)|f(a)  |");
}
