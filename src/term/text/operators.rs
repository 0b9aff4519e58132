//! ECLiPSe's predefined operators, and ISO's `**`.

pub(super) const MAX_PRIORITY: u16 = 1200;
/// The highest priority that every Prolog accepts in an argument without brackets.
pub(super) const ARGUMENT_PRIORITY: u16 = 999;

#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub priority: u16,
    pub operand_max: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub priority: u16,
    pub left_max: u16,
    pub right_max: u16,
}

pub(super) fn find_prefix(name: &str) -> Option<Prefix> {
    let fx = |priority| Prefix { priority, operand_max: priority - 1 };
    let fy = |priority| Prefix { priority, operand_max: priority };
    Some(match name {
        ":-" | "?-" => fx(1200),
        "help" => fy(1190),
        "delay" => fx(1190),
        "-?->" => fx(1180),
        "if" => fx(1160),
        "import" | "reexport" => fy(1050),
        "abolish" | "demon" | "dynamic" | "export" | "global" | "listing" | "local" | "mode"
        | "nospy" | "parallel" | "skipped" | "spy" | "traceable" | "unskipped" | "untraceable" => {
            fy(1000)
        }
        "\\+" | "not" | "once" | "~" => fy(900),
        "+" | "-" | "\\" => fy(200),
        _ => return None,
    })
}

pub(super) fn find_infix(name: &str) -> Option<Infix> {
    let xfx = |priority| Infix { priority, left_max: priority - 1, right_max: priority - 1 };
    let xfy = |priority| Infix { right_max: priority, ..xfx(priority) };
    let yfx = |priority| Infix { left_max: priority, ..xfx(priority) };
    Some(match name {
        "-->" | ":-" | "?-" | "if" => xfx(1200),
        "else" => xfy(1170),
        "then" => xfx(1150),
        ";" | "do" | "|" => xfy(1100),
        "->" => xfy(1050),
        "*->" | "except" | "from" => xfx(1050),
        "," => xfy(1000),
        "#<" | "#<=" | "#=" | "#=<" | "#>" | "#>=" | "#\\=" | "::" | "<" | "=" | "=.." | "=:="
        | "=<" | "==" | "=\\=" | ">" | ">=" | "@<" | "@=<" | "@>" | "@>=" | "\\=" | "\\=="
        | "is" | "~=" => xfx(700),
        "@" | "of" | "with" => xfx(650),
        ":" => xfy(600),
        ".." => xfx(600),
        "+" | "-" | "/\\" | "\\/" => yfx(500),
        "*" | "/" | "//" | "<<" | ">>" | "div" | "mod" | "rem" => yfx(400),
        "^" => xfy(200),
        "**" => xfx(200),
        _ => return None,
    })
}

pub(super) fn is_operator(name: &str) -> bool {
    find_prefix(name).is_some() || find_infix(name).is_some()
}

/// Returns `true` if `name`, directly before a digit, is part of the number.
pub(super) fn is_sign(name: &str) -> bool {
    matches!(name, "-" | "+")
}
