//! Objects, pointers and the library functions that work on them.

use std::sync::Arc;

use super::super::{Interpreter, Limits, NoInputs, Program, Stop, Undefined, Value};
use super::build::{
    INT, POINTER, address, call, equal, int, load, local, pointee, returned, run, run_unit, store,
    straight, unit,
};
use crate::{
    Access, Action, Base, BitField, Datum, Expr, Global, Initializer, IntType, Place, Scalar,
    Symbol, Unit,
};

fn pointer() -> Expr {
    load(local(0), POINTER)
}

fn element(index: i128) -> Place {
    pointee(Expr::Offset { pointer: Box::new(pointer()), index: Box::new(int(index)), stride: 4 })
}

fn text() -> Place {
    Place::whole(Base::Global(Symbol::external("text")))
}

fn with_text(text: &str, actions: Vec<Action>) -> Unit {
    let global = Global {
        symbol: Symbol::external("text"),
        size: Some(text.len() as u64 + 1),
        scalar: None,
        constant: true,
        initializers: Some(vec![Initializer { offset: 0, datum: Datum::Bytes(text.into()) }]),
    };
    Unit { globals: vec![Arc::new(global)], ..unit(straight(&[INT], actions)) }
}

#[test]
fn a_pointer_survives_memcpy_and_an_integer() {
    let word = Scalar::Int(IntType { bits: 64, signed: false });
    let back = Expr::Convert { to: POINTER, operand: Box::new(load(local(1), word)) };
    let actions = vec![
        store(local(0), address(local(2))),
        call("memcpy", vec![address(local(1)), address(local(0)), int(8)], None),
        store(pointee(back), int(42)),
    ];
    assert_eq!(run(straight(&[POINTER, word, INT], actions)), returned(42));
}

#[test]
fn misuse_of_the_heap_is_undefined() {
    let free = |pointer| call("free", vec![pointer], None);
    let write = |place| store(place, int(1));
    let grow = call("realloc", vec![pointer(), int(64)], None);
    for (actions, behaviour) in [
        (vec![write(element(2))], Undefined::OutOfBounds),
        (vec![write(element(-1))], Undefined::OutOfBounds),
        (vec![store(local(0), address(element(3)))], Undefined::OutOfBounds),
        (vec![free(pointer()), write(element(0))], Undefined::DanglingAccess),
        (vec![grow, write(element(0))], Undefined::DanglingAccess),
        (vec![free(pointer()), free(pointer())], Undefined::BadFree),
        (vec![free(address(element(1)))], Undefined::BadFree),
        (vec![free(address(local(1)))], Undefined::BadFree),
        (vec![write(pointee(Expr::Null(super::build::POINTER_TYPE)))], Undefined::NullAccess),
    ] {
        let actions = [vec![call("malloc", vec![int(8)], Some(0))], actions].concat();
        let stop = run(straight(&[POINTER, INT], actions.clone()));
        assert_eq!(stop, Stop::Undefined(behaviour), "{actions:?}");
    }
}

#[test]
fn unset_storage_holds_one_value_even_when_copied() {
    let actions = vec![
        Action::Copy { target: local(1), source: local(0), size: 4, is_padded: false },
        store(local(2), equal(load(local(0), INT), load(local(1), INT))),
    ];
    assert_eq!(run(straight(&[INT; 3], actions)), returned(1));
}

#[test]
fn a_bit_field_keeps_its_low_bits_and_its_neighbours() {
    let field = Access {
        bit_field: Some(BitField { offset: 6, width: 3 }),
        ..Access::plain(local(0), INT)
    };
    let set = [store(local(0), int(1)), Action::Store { target: field.clone(), value: int(13) }];
    for (read, value) in [(Expr::Load(Box::new(field)), -3), (load(local(0), INT), 5 << 6 | 1)] {
        let actions = [&set[..], &[store(local(1), read)]].concat();
        assert_eq!(run(straight(&[INT; 2], actions)), returned(value));
    }
}

#[test]
fn a_literal_is_read_and_never_written() {
    let length = with_text("four", vec![call("strlen", vec![address(text())], Some(0))]);
    assert_eq!(run_unit(&length, &[]), returned(4));
    let write = with_text("four", vec![store(text(), int(0))]);
    assert_eq!(run_unit(&write, &[]), Stop::Undefined(Undefined::WriteToConstant));
}

#[test]
fn printf_follows_flags_widths_and_lengths() {
    let arguments = [vec![address(text())], [-5, 255, -1, 300, 65, 7].map(int).to_vec()].concat();
    let unit = with_text("%04d|%#X|%u|%hhd|%-2c|%+.2d%%", vec![call("printf", arguments, Some(0))]);
    let program = Program::link([&unit]);
    let mut run = Interpreter::new(&program, Limits::default());
    let stop = run.call(&Symbol::external("f"), &[], &mut NoInputs, &mut ());
    assert_eq!(run.output(), b"-005|0XFF|4294967295|44|A |+07%");
    assert_eq!(stop, Stop::Returned(Some(Value::Int(31))));
}
