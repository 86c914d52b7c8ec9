//! Turns a sequence of picks into inputs that a real caller could give, and refuses any other.
//!
//! Nothing is chosen until the run reads it, so objects are only as deep as the run looks.

use holds_ir::interpreter::{Inputs, Memory, Origin, Question, Source, Value};
use holds_ir::{Action, Base, LocalId, Procedure, Scalar, Symbol};

use super::picks::{Domain, Pick, Picks};
use super::stage::Stage;
use super::{Choice, Chosen, Lap, Role, Start, names};
use crate::budget::{INPUT_BYTES, INPUT_ELEMENTS, MAX_ARGUMENT_COUNT, MAX_OBJECT_NAME};

/// The least value that `RAND_MAX` may have.
const RAND_MAX: i128 = 32_767;

pub struct Object {
    address: u64,
    pub stride: u64,
    pub size: u64,
    /// The pointer that first led to it.
    name: String,
}

pub struct Chooser<'s, 'p, P> {
    stage: &'s Stage<'p>,
    pub picks: P,
    /// What was picked. It repeats the run.
    pub tape: Vec<Pick>,
    pub objects: Vec<Object>,
    /// Counts the calls of the first function from 0.
    pub call: usize,
    /// Absent unless the run is to be described.
    pub choices: Option<Vec<Choice>>,
    pub laps: Vec<Lap>,
}

impl<'s, 'p, P: Picks> Chooser<'s, 'p, P> {
    pub fn new(stage: &'s Stage<'p>, picks: P, describes: bool) -> Self {
        let (tape, objects, laps) = Default::default();
        Self { stage, picks, tape, objects, laps, call: 0, choices: describes.then(Vec::new) }
    }

    pub fn mishap(&mut self, site: u64) -> bool {
        let happens = self.picks.pick(site, Domain::Mishap, None) == Pick::Number(1);
        self.tape.push(Pick::Number(happens.into()));
        happens
    }

    fn note(&mut self, choice: impl FnOnce(&Self) -> Choice) {
        let Some(choice) = self.choices.is_some().then(|| choice(self)) else { return };
        let first_free = self.laps.last().map_or(0, |lap| lap.choices.end);
        let choices = self.choices.get_or_insert_default();
        match choices[first_free..].last_mut() {
            Some(last)
                if (&last.name, &last.role, &last.value)
                    == (&choice.name, &choice.role, &choice.value) =>
            {
                last.times += 1;
            }
            _ => choices.push(choice),
        }
    }

    /// Absent for what no real run is free to choose.
    fn role(&self, question: &Question) -> Option<Role> {
        let (origin, offset) = match question.source {
            Source::Uninitialised { origin, offset } => (origin, offset),
            Source::Result(function) => return Some(Role::Result(function.clone())),
            Source::Input | Source::Volatile { .. } => return Some(Role::Input),
        };
        match origin {
            Origin::Provided(object) => Some(Role::Pointee { object, offset }),
            Origin::Global(symbol) => (self.stage.code.free_globals.contains(symbol))
                .then(|| Role::Global { symbol: symbol.clone(), offset }),
            Origin::Local { procedure, local } => {
                let owner = self.stage.procedure(procedure)?;
                if local.index() >= owner.parameter_count {
                    return is_left_unset(owner, local).then_some(Role::Uninitialised);
                }
                Some(Role::Parameter { call: self.call, index: local.index(), offset })
            }
            Origin::Heap | Origin::Alloca => Some(Role::Uninitialised),
            Origin::Function(_) => None,
        }
    }

    /// Whether a byte that is read without its own type could be a `_Bool`.
    fn may_be_bool(&self, role: &Role, question: &Question) -> bool {
        let code = self.stage.code;
        let is_raw =
            question.ty.size() == 1 && question.access.is_none_or(|it| it.place.path.is_empty());
        let is_named = question.access.is_some_and(|it| !matches!(it.place.base, Base::Pointee(_)));
        match *role {
            _ if !is_raw || is_named => false,
            Role::Pointee { object, .. } if self.objects[object].stride <= 1 => {
                code.has_bool_pointers
            }
            Role::Pointee { .. } | Role::Global { .. } => code.has_bools,
            Role::Parameter { index, .. } => {
                let declared = self.stage.root.locals[index].scalar;
                code.has_bools
                    && declared.is_none_or(|it| it == Scalar::Int(holds_ir::IntType::BOOL))
            }
            _ => false,
        }
    }

    fn name(&self, question: &Question) -> String {
        let &Question { source, ty, procedure, node, access, .. } = question;
        let (origin, offset) = match source {
            Source::Uninitialised { origin, offset } => (origin, offset),
            Source::Result(function) => return format!("{}()", function.name),
            Source::Input | Source::Volatile { .. } => return names::input(procedure, node),
        };
        let variable = match origin {
            Origin::Provided(index) => {
                let Object { name, stride, .. } = &self.objects[index];
                return names::pointee(name, *stride, offset, question);
            }
            Origin::Global(symbol) => {
                let global = self.stage.code.unit.globals.iter().find(|it| it.symbol == *symbol);
                global.and_then(|it| Some((symbol.name.clone(), it.size?)))
            }
            Origin::Local { procedure, local } => self.stage.procedure(procedure).and_then(|it| {
                let local = &it.locals[local.index()];
                Some((local.name.clone()?, local.size))
            }),
            Origin::Heap | Origin::Alloca | Origin::Function(_) => None,
        };
        match variable {
            Some((name, size)) => names::variable(&name, size, offset, ty, access),
            None => (access.and_then(|it| names::place(&it.place, procedure)))
                .unwrap_or_else(|| "memory".into()),
        }
    }

    fn pointer(
        &mut self,
        pick: Pick,
        stride: u64,
        question: &Question,
        memory: &mut Memory,
    ) -> Option<(Pick, Chosen, u64)> {
        let code = self.stage.code;
        match pick {
            Pick::Null if code.may_pass_null => return Some((pick, Chosen::Null, 0)),
            Pick::Object { index, offset } if code.may_alias => {
                let fits = |it: &&Object| match stride {
                    0 => it.stride == 0 && offset == 0,
                    _ => {
                        it.stride.max(1).is_multiple_of(stride)
                            && offset.is_multiple_of(stride)
                            && offset + stride <= it.size
                    }
                };
                if let Some(object) = self.objects.get(index).filter(fits) {
                    return Some((pick, Chosen::Object { index, offset }, object.address + offset));
                }
            }
            Pick::Global(index) if code.may_alias => {
                if let Some(global) =
                    self.stage.targets.get(index).filter(|it| it.size == Some(stride))
                {
                    let symbol = &global.symbol;
                    return Some((pick, Chosen::Global(symbol.clone()), memory.global(symbol)?));
                }
            }
            _ => {}
        }
        let unit = stride.max(1);
        let (index, size) =
            (self.objects.len(), unit * (INPUT_BYTES / unit).clamp(1, INPUT_ELEMENTS));
        let address = memory.provide(index, size)?;
        let name = if self.choices.is_some() { self.name(question) } else { String::new() };
        // Along a list, each name would contain the one before it.
        let name = if name.len() > MAX_OBJECT_NAME { format!("object{index}") } else { name };
        self.objects.push(Object { address, stride, size, name });
        Some((Pick::SIMPLEST, Chosen::Object { index, offset: 0 }, address))
    }

    fn text(&self, pick: Pick, value: Value, ty: Scalar) -> String {
        match pick {
            Pick::Object { index, offset } if !matches!(ty, Scalar::Pointer(it) if it.stride == self.objects[index].stride) =>
            {
                format!("(char *){} + {offset}", self.objects[index].name)
            }
            Pick::Object { index, offset: 0 } => self.objects[index].name.clone(),
            Pick::Object { index, offset } => {
                let Object { name, stride, .. } = &self.objects[index];
                format!("{name} + {}", offset / stride)
            }
            Pick::Global(index) => format!("&{}", self.stage.targets[index].symbol.name),
            _ => names::value(value, ty),
        }
    }
}

/// The front end also declares a local anew to forget what its initialiser left there, and a
/// temporary is unset only where a function returns no value.
fn is_left_unset(procedure: &Procedure, local: LocalId) -> bool {
    let declared = &procedure.locals[local.index()];
    let is_zeroed = |action: &Action| matches!(action, Action::Zero { target, .. } if target.base == Base::Local(local));
    declared.name.is_some()
        && !procedure.edges[declared.scope.clone()].iter().any(|it| is_zeroed(&it.action))
}

impl<P: Picks> Inputs for Chooser<'_, '_, P> {
    fn choose(&mut self, question: Question<'_>, memory: &mut Memory<'_>) -> Option<Value> {
        let domain = match question.ty {
            Scalar::Int(ty) => Domain::Int(ty),
            Scalar::Float(_) => Domain::Float,
            Scalar::Pointer(ty) => Domain::Pointer { stride: ty.stride, objects: &self.objects },
        };
        let site = u64::from(question.node.0) << 32 | question.procedure.edges.len() as u64;
        let pick = self.picks.pick(site, domain, Some(&question));
        // Nothing in the program changes it, so no reproducer could.
        if let Source::Volatile { stored } = question.source {
            self.tape.push(Pick::SIMPLEST);
            return Some(stored);
        }
        let role = self.role(&question)?;
        let is_of_main = matches!(role, Role::Parameter { .. })
            && self.stage.code.start == Start::Program
            && &*self.stage.root.symbol.name == "main";
        let (pick, chosen, value) = match (question.ty, pick) {
            (Scalar::Int(ty), _) => {
                let number = ty.wrap(if let Pick::Number(number) = pick { number } else { 0 });
                let number = match &role {
                    _ if is_of_main => number.clamp(1, MAX_ARGUMENT_COUNT),
                    _ if self.may_be_bool(&role, &question) => number & 1,
                    Role::Result(function) if is_rand(function) => number & RAND_MAX,
                    _ => number,
                };
                (Pick::Number(number), Chosen::Int(number), Value::Int(number))
            }
            (Scalar::Float(ty), _) => {
                let real = if let Pick::Float(bits) = pick { f64::from_bits(bits) } else { 0.0 };
                let real =
                    if ty == holds_ir::FloatType::Single { f64::from(real as f32) } else { real };
                let pick =
                    if real.to_bits() == 0 { Pick::SIMPLEST } else { Pick::Float(real.to_bits()) };
                (pick, Chosen::Float(real.to_bits()), Value::Float(real))
            }
            _ if is_of_main => return None,
            _ if role == Role::Uninitialised => (Pick::SIMPLEST, Chosen::Null, Value::NULL),
            (Scalar::Pointer(ty), _) => {
                let (pick, chosen, address) = self.pointer(pick, ty.stride, &question, memory)?;
                (pick, chosen, Value::Pointer(address))
            }
        };
        self.tape.push(pick);
        let ty = question.ty;
        self.note(|it| Choice {
            name: it.name(&question),
            text: it.text(pick, value, ty),
            role,
            ty,
            value: chosen,
            times: 1,
        });
        Some(value)
    }

    fn may_pass_over(&mut self, function: &Symbol, is_result_used: bool) -> bool {
        if !is_result_used {
            self.note(|_| unread(Role::Result(function.clone())));
        }
        is_rand(function) || self.stage.free_functions.contains(function)
    }

    fn fails_allocation(&mut self, function: &str) -> bool {
        let fails = self.mishap(0);
        let choice = unread(Role::Allocation);
        self.note(|_| match fails {
            true => Choice {
                name: format!("{function}()"),
                value: Chosen::Int(1),
                text: "NULL".into(),
                ..choice
            },
            false => choice,
        });
        fails
    }
}

fn is_rand(function: &Symbol) -> bool {
    function.is_external() && &*function.name == "rand"
}

fn unread(role: Role) -> Choice {
    let (name, text) = Default::default();
    Choice { name, role, ty: Scalar::INT, value: Chosen::Int(0), text, times: 1 }
}
