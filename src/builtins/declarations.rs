//! Declarations, and handles from names.

use super::arguments::{check_name, none_if_undeclared, parse_indicator, parse_size};
use super::costs::{array_cost, declaration_cost};
use super::{Outcome, table, unify_or_fail};
use crate::deferred_drop::defer_drops;
use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Result};
use crate::runtime::{Declaration, IfChanged, Scope};
use crate::term::{Atom, Term};

/// `current_store/1` builds a term of a name's arity, so the arity needs a limit.
const MAX_NAME_ARITY: usize = 65_535;
/// A comma list with shared parts could otherwise denote 2⁴⁰ objects, all created before any is bound.
const MAX_DECLARATIONS: usize = 10_000;

table! { engine, has_space;
    local(specs) => declare_all(engine, Scope::Local, specs)?, before: declaration_cost(specs);
    global(specs) => declare_all(engine, Scope::Global, specs)?, before: declaration_cost(specs);
    make_local_array(spec) =>
        make_array(engine, Scope::Local, spec, &"prolog".into())?, before: array_cost(spec);
    make_local_array(spec, element_type) =>
        make_array(engine, Scope::Local, spec, element_type)?, before: array_cost(spec);
    make_array(spec) =>
        make_array(engine, Scope::Global, spec, &"prolog".into())?, before: array_cost(spec);
    make_array(spec, element_type) =>
        make_array(engine, Scope::Global, spec, element_type)?, before: array_cost(spec);
    name_to_handle(kind, object, _handle: out) =>
        unify_or_fail(2, name_to_handle(engine, kind, object)?);
}

/// Validates all of a comma list before it declares any, so that an error changes nothing.
fn declare_all(engine: &mut Engine, scope: Scope, specs: &Term) -> Result<Outcome> {
    let (mut pending, mut flattened) = (vec![specs], Vec::new());
    while let Some(spec) = pending.pop() {
        match spec.functor() {
            Some((comma, [first, rest])) if comma.as_str() == "," => pending.extend([rest, first]),
            _ if flattened.len() < MAX_DECLARATIONS => flattened.push(spec),
            _ => {
                let expected = format!("at most {MAX_DECLARATIONS} declarations");
                return Err(Error::mismatch(ErrorKind::Range, &expected, specs));
            }
        }
    }
    let parse = |spec| parse_declaration(scope, spec);
    let declarations = flattened.into_iter().map(parse).collect::<Result<Vec<_>>>()?;
    defer_drops(|_| {
        for declaration in declarations {
            engine.declare_as(scope, declaration, IfChanged::Apply);
        }
    });
    Ok(Outcome::Succeed)
}

fn parse_declaration(scope: Scope, spec: &Term) -> Result<Declaration> {
    let (kind, args) = spec.functor().map_or(("", &[][..]), |(kind, args)| (kind.as_str(), args));
    match (kind, args) {
        ("variable", [name]) => Ok(Declaration::variable(name.try_into()?, Term::var())),
        ("array", [spec]) => parse_array(spec, &Term::atom("prolog")),
        ("array", [spec, element_type]) => parse_array(spec, element_type),
        ("record", [name]) => {
            parse_object_name(name).map(|(name, arity)| Declaration::record(name, arity))
        }
        _ if scope == Scope::Global => {
            Err(Error::expected(None, "variable/1, array/1,2 or record/1", spec))
        }
        ("variable", [name, value]) => Ok(Declaration::variable(name.try_into()?, value.clone())),
        ("shelf", [name, contents]) => {
            let (name, arity) = parse_object_name(name)?;
            Declaration::shelf(name, arity, contents.clone())
        }
        ("store", [name]) => {
            parse_object_name(name).map(|(name, arity)| Declaration::store(name, arity))
        }
        ("reference", [name]) => Declaration::reference(name.try_into()?, 0.into()),
        ("reference", [name, value]) => Declaration::reference(name.try_into()?, value.clone()),
        ("struct", [prototype]) => Declaration::structure(prototype),
        _ => {
            let expected =
                "variable/1,2, array/1,2, shelf/2, store/1, record/1, reference/1,2 or struct/1";
            Err(Error::expected(None, expected, spec))
        }
    }
}

fn parse_object_name(term: &Term) -> Result<(Atom, usize)> {
    match parse_indicator(term)? {
        (name, arity) if arity <= MAX_NAME_ARITY => Ok((name, arity)),
        _ => {
            let expected = format!("a name of arity {MAX_NAME_ARITY} or less");
            Err(Error::mismatch(ErrorKind::Range, &expected, term))
        }
    }
}

fn parse_array(spec: &Term, element_type: &Term) -> Result<Declaration> {
    let bounds =
        spec.as_compound().ok_or_else(|| Error::expected(None, "an array's bounds", spec))?;
    let declare = match Atom::try_from(element_type)?.as_str() {
        "prolog" => Declaration::array::<Term>,
        "integer" => Declaration::array::<i64>,
        "float" => Declaration::array::<f64>,
        "byte" => Declaration::array::<u8>,
        _ => {
            let expected = "prolog, integer, float or byte";
            return Err(Error::mismatch(ErrorKind::Range, expected, element_type));
        }
    };
    let sizes = bounds.args().iter().map(|bound| parse_size(bound, "a dimension of 1 or more"));
    declare(bounds.name().clone(), &sizes.collect::<Result<Vec<_>>>()?, false)
}

/// Declares an array, or a variable if `spec` is an atom.
fn make_array(
    engine: &mut Engine,
    scope: Scope,
    spec: &Term,
    element_type: &Term,
) -> Result<Outcome> {
    let declaration = match spec.as_atom() {
        None => parse_array(spec, element_type)?,
        Some(name) if Atom::try_from(element_type)?.as_str() == "prolog" => {
            Declaration::variable(name.clone(), Term::var())
        }
        Some(_) => {
            let expected = "prolog, the only type of a variable";
            return Err(Error::mismatch(ErrorKind::Range, expected, element_type));
        }
    };
    engine.declare_as(scope, declaration, IfChanged::Apply);
    Ok(Outcome::Succeed)
}

fn name_to_handle(engine: &mut Engine, kind: &Term, object: &Term) -> Result<Option<Term>> {
    none_if_undeclared(match Atom::try_from(kind)?.as_str() {
        "shelf" => engine.shelf(check_name(object)?).map(Term::from),
        "store" => engine.store(check_name(object)?).map(Term::from),
        "record" => engine.record(check_name(object)?).map(Term::from),
        _ => Err(Error::mismatch(ErrorKind::Range, "shelf, store or record", kind)),
    })
}
