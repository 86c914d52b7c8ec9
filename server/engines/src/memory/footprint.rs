//! What each edge of a procedure may write.

use std::collections::BTreeSet;

use holds_ir::{Access, Action, Argument, Base, Call, Expr, Extent, Location, Place, Procedure};

use super::library::{Function, Writes, may_convert};
use super::{Callees, Class, Pointers, Races, Root, Roots, Target, is_fixed_path, place_at_call};
use crate::interface::summary::Effects;
use crate::{Job, Loss, Summary};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region {
    pub roots: Roots,
    pub class: Class,
}

#[derive(Clone, Debug)]
pub enum Size {
    Exactly(u64),
    Counted(Expr),
    Unbounded,
}

#[derive(Clone, Debug)]
pub enum Destination {
    Scalar(Access),
    Bytes(Place, Size),
    /// Anywhere in the write's region.
    Region,
}

#[derive(Clone, Debug)]
pub enum Content {
    Value(Expr),
    /// An output of the callee's summary.
    Output(usize),
    /// What a library function returns.
    Returned,
    Zero,
    /// Zero, but for the padding.
    ZeroMembers,
    /// Without a loss, it is arbitrary by the language's own rules.
    Arbitrary(Option<Loss>),
}

#[derive(Clone, Debug)]
pub struct Write {
    pub region: Region,
    pub destination: Destination,
    pub content: Content,
    /// For a write that a summary lists: how the callee saw it.
    pub in_callee: Option<Sight>,
}

/// What a function goes by when it takes two writes to be apart.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    class: Class,
    is_indexed: bool,
}

impl Sight {
    /// Whether an output that is seen so has followed a write that is seen as `other`.
    pub fn follows(self, other: Self) -> bool {
        self.class.may_meet(other.class) && !self.is_indexed && !other.is_indexed
    }
}

pub struct Footprint<'a> {
    pub procedure: &'a Procedure,
    pub callees: Callees<'a>,
    pub pointers: Pointers<'a>,
    /// For each edge, in order. All its addresses and values are evaluated before the first.
    pub writes: Vec<Vec<Write>>,
    /// For each edge.
    pub races: Vec<Races>,
}

fn scalar_argument(call: &Call, index: usize) -> Option<&Expr> {
    match call.arguments.get(index)? {
        Argument::Scalar(value) => Some(value),
        Argument::Record { .. } => None,
    }
}

/// Whether the argument may hold a pointer, also one that was converted to an integer.
fn reaches_memory(argument: &Argument) -> bool {
    let Argument::Scalar(value) = argument else { return true };
    let converts_pointer =
        |part: &Expr| matches!(part, Expr::Convert { operand, .. } if operand.ty().is_pointer());
    value.ty().is_pointer() || value.descendants().any(converts_pointer)
}

fn anywhere_in(roots: Roots, class: Class, loss: &Loss) -> Write {
    Write {
        region: Region { roots, class },
        destination: Destination::Region,
        content: Content::Arbitrary(Some(loss.clone())),
        in_callee: None,
    }
}

fn by_unseen_code(loss: &Loss) -> Write {
    anywhere_in([Root::Unknown, Root::UnseenGlobals].into(), Class::Bytes, loss)
}

impl<'a> Footprint<'a> {
    pub fn new(procedure: &'a Procedure, callees: Callees<'a>) -> Self {
        let pointers = Pointers::new(procedure, callees);
        let races = vec![Races::default(); procedure.edges.len()];
        let mut footprint = Self { procedure, callees, pointers, writes: Vec::new(), races };
        footprint.writes = procedure.actions().map(|action| footprint.of_action(action)).collect();
        footprint.add_resumptions();
        procedure.unsequenced.iter().for_each(|group| footprint.add_races(group));
        footprint
    }

    pub fn job(&self) -> &'a Job {
        self.callees.job
    }

    pub fn region(&self, access: &Access) -> Region {
        Region { roots: self.pointers.of_place(&access.place), class: Class::of(access) }
    }

    pub fn may_meet(&self, written: &Region, read: &Region) -> bool {
        // Code that plainly reads one object as two types is taken at its word.
        let named = |root: &Root| *root != Root::Unknown;
        let plain_pun = !(written.class.is_member() && read.class.is_member())
            && written.roots.intersection(&read.roots).any(named);
        (plain_pun || written.class.may_meet(read.class))
            && self.pointers.may_meet(&written.roots, &read.roots)
    }

    /// The effects of the writes that `is_output` does not accept.
    pub fn effects(&self, is_output: impl Fn(&Write) -> bool) -> Effects {
        let regions = (self.writes.iter().flatten().filter(|write| !is_output(write)))
            .flat_map(|write| {
                write.region.roots.iter().map(|root| (root.clone(), write.region.class))
            })
            .filter(|(root, _)| !root.is_own());
        let mut regions: BTreeSet<(Root, Class)> = regions.collect();
        let whole: Roots = regions
            .iter()
            .filter(|(_, class)| *class == Class::Bytes)
            .map(|(root, _)| root.clone())
            .collect();
        regions.retain(|(root, class)| *class == Class::Bytes || !whole.contains(root));
        let borrowed = (self.procedure.parameters().iter().enumerate())
            .filter(|(_, parameter)| parameter.scalar.is_some_and(|ty| ty.is_pointer()))
            .filter_map(|(index, _)| {
                (!self.pointers.has_escaped(&Root::Parameter(index))).then_some(index)
            });
        Effects { regions, borrowed: borrowed.collect() }
    }

    fn scalar(&self, access: Access, content: Content) -> Write {
        Write {
            region: self.region(&access),
            destination: Destination::Scalar(access),
            content,
            in_callee: None,
        }
    }

    fn bytes(&self, place: Place, size: Size, content: Content) -> Write {
        let region = Region { roots: self.pointers.of_place(&place), class: Class::Bytes };
        Write { region, destination: Destination::Bytes(place, size), content, in_callee: None }
    }

    fn whole_local(&self, local: holds_ir::LocalId, content: Content) -> Write {
        let place = Place::whole(Base::Local(local));
        match self.procedure.locals[local.index()].scalar {
            Some(ty) => self.scalar(Access::plain(place, ty), content),
            None => Write {
                destination: Destination::Region,
                ..self.bytes(place, Size::Unbounded, content)
            },
        }
    }

    fn of_action(&self, action: &'a Action) -> Vec<Write> {
        match action {
            Action::Skip | Action::Assume(_) | Action::Check { .. } => Vec::new(),
            Action::Declare(local) => vec![self.whole_local(*local, Content::Arbitrary(None))],
            Action::Store { target, value } => {
                vec![self.scalar(target.clone(), Content::Value(value.clone()))]
            }
            Action::Zero { target, size, is_padded } => {
                let content = if *is_padded { Content::ZeroMembers } else { Content::Zero };
                vec![self.bytes(target.clone(), Size::Exactly(*size), content)]
            }
            Action::Copy { target, size, .. } => {
                vec![self.bytes(
                    target.clone(),
                    Size::Exactly(*size),
                    Content::Arbitrary(Some(Loss::UntrackedRead)),
                )]
            }
            Action::Unmodelled { what, .. } => {
                // Assembly can name any global, whatever its linkage.
                let loss = Loss::Unmodelled(what.clone());
                vec![anywhere_in([Root::Unknown, Root::AllGlobals].into(), Class::Bytes, &loss)]
            }
            Action::Call(call) => self.of_call(call),
        }
    }

    fn of_call(&self, call: &'a Call) -> Vec<Write> {
        let result = |content: Content| call.result.map(|result| self.whole_local(result, content));
        match self.callees.target(call) {
            Target::Summarised { symbol, summary, is_open } => {
                let loss = if is_open {
                    Loss::RecursiveCall(symbol.clone())
                } else {
                    Loss::CalleeWrites(symbol.clone())
                };
                let of_result =
                    if is_open { loss.clone() } else { Loss::CalleeResult(symbol.clone()) };
                let forgotten = result(Content::Arbitrary(Some(of_result)));
                forgotten.into_iter().chain(self.of_summary(call, summary, &loss)).collect()
            }
            Target::Library(symbol, function) => {
                let loss = Loss::Library(symbol.clone());
                let errno = anywhere_in([Root::errno()].into(), Class::Bytes, &loss);
                let errno = function.sets_errno.then_some(errno);
                self.of_library(call, function, &loss)
                    .into_iter()
                    .chain(errno)
                    .chain(result(Content::Returned))
                    .collect()
            }
            Target::Unseen { loss, .. } if let Some(frame) = &call.frame => {
                let writes = frame.iter().map(|location| self.of_location(location, &loss));
                writes.chain(result(Content::Arbitrary(Some(loss.clone())))).collect()
            }
            Target::Unseen { loss, confined } => {
                let writes = (!confined || call.arguments.iter().any(reaches_memory))
                    .then(|| by_unseen_code(&loss));
                writes.into_iter().chain(result(Content::Arbitrary(Some(loss)))).collect()
            }
        }
    }

    fn of_location(&self, location: &Location, loss: &Loss) -> Write {
        let access = location.scalar.map(|ty| Access::plain(location.place.clone(), ty));
        match (access, &location.extent) {
            (Some(access), Extent::Place(_)) => {
                self.scalar(access, Content::Arbitrary(Some(loss.clone())))
            }
            (Some(access), &Extent::Bits(bits)) => {
                let access = Access { bit_field: Some(bits), ..access };
                self.scalar(access, Content::Arbitrary(Some(loss.clone())))
            }
            (access, _) => {
                let class = access.as_ref().map_or(Class::Bytes, Class::of);
                anywhere_in(self.pointers.of_place(&location.place), class, loss)
            }
        }
    }

    fn of_summary(&self, call: &Call, summary: &Summary, loss: &Loss) -> Vec<Write> {
        let regions = summary.effects.regions.iter().map(|(root, class)| {
            let roots = match root {
                Root::Parameter(index) => {
                    match scalar_argument(call, *index).filter(|value| value.ty().is_pointer()) {
                        Some(pointer) => self.pointers.of_value(pointer),
                        None => [Root::Unknown].into(),
                    }
                }
                _ => [root.clone()].into(),
            };
            Write {
                in_callee: Some(Sight { class: *class, is_indexed: false }),
                ..anywhere_in(roots, *class, loss)
            }
        });
        let outputs = summary.outputs.iter().enumerate().filter_map(|(index, output)| {
            let place = place_at_call(&output.place, call);
            let Base::Local(_) = output.place.base else {
                let is_indexed = !is_fixed_path(&output.place.path);
                let in_callee = Some(Sight { class: Class::of(output), is_indexed });
                return Some(match place {
                    Some(place) => Write {
                        in_callee,
                        ..self.scalar(Access { place, ..*output }, Content::Output(index))
                    },
                    None => self.through_mismatched_arguments(call, loss),
                });
            };
            // The declaration in sight may give the result another type.
            let declared = self.procedure.locals[call.result?.index()].scalar;
            let fits = match (declared, output.ty) {
                (None, _) => !output.place.path.is_empty(),
                (Some(declared), ty) => {
                    output.place.path.is_empty()
                        && (declared == ty || declared.is_pointer() && ty.is_pointer())
                }
            };
            fits.then_some(self.scalar(Access { place: place?, ..*output }, Content::Output(index)))
        });
        regions.chain(outputs).collect()
    }

    fn through_mismatched_arguments(&self, call: &Call, loss: &Loss) -> Write {
        let passed = (0..call.arguments.len()).filter_map(|index| scalar_argument(call, index));
        let roots = passed
            .flat_map(|value| self.pointers.of_value(value))
            .chain([Root::Unknown, Root::AllGlobals]);
        anywhere_in(roots.collect(), Class::Bytes, loss)
    }

    fn of_library(&self, call: &Call, function: Function, loss: &Loss) -> Vec<Write> {
        let argument = |index: usize| {
            scalar_argument(call, index).expect("the call fits the function").clone()
        };
        let arbitrary = || Content::Arbitrary(Some(loss.clone()));
        let through = |index: usize, size: Size, content| {
            self.bytes(Place::whole(Base::Pointee(argument(index))), size, content)
        };
        let onwards = |index: usize| through(index, Size::Unbounded, arbitrary());
        let rest = |first: usize| {
            let is_pointer = |index: &usize| {
                scalar_argument(call, *index).is_some_and(|value| value.ty().is_pointer())
            };
            (first..call.arguments.len()).filter(is_pointer).map(onwards).collect::<Vec<_>>()
        };
        match function.writes {
            Writes::Nothing => Vec::new(),
            Writes::Bytes { pointer, size } => {
                vec![through(pointer, Size::Counted(argument(size)), arbitrary())]
            }
            Writes::Fill => {
                let content = if matches!(argument(1), Expr::Int { value: 0, .. }) {
                    Content::Zero
                } else {
                    arbitrary()
                };
                vec![through(0, Size::Counted(argument(2)), content)]
            }
            Writes::Onwards(pointer) => vec![onwards(pointer)],
            Writes::EndPointer => {
                vec![through(1, Size::Exactly(argument(1).ty().size()), arbitrary())]
            }
            Writes::Rest(first) => rest(first),
            Writes::Formatted { buffer, format } => {
                let counted = if may_convert(self.job(), &argument(format), b'n') {
                    rest(format + 1)
                } else {
                    Vec::new()
                };
                buffer.map(onwards).into_iter().chain(counted).collect()
            }
            Writes::Release => {
                // Reading a released object is undefined, so this only keeps its old contents from
                // being taken for those of a later allocation at its address.
                let mut roots = self.pointers.of_value(&argument(0));
                roots.retain(|root| matches!(root, Root::Allocation(_)));
                vec![anywhere_in(roots, Class::Bytes, loss)]
            }
            Writes::Resume => vec![by_unseen_code(loss)],
        }
    }

    /// A second return of `setjmp` sees whatever the code after it wrote.
    fn add_resumptions(&mut self) {
        for (index, edge) in self.procedure.edges.iter().enumerate() {
            let Action::Call(call) = &edge.action else { continue };
            let Target::Library(symbol, Function { writes: Writes::Resume, .. }) =
                self.callees.target(call)
            else {
                continue;
            };
            let later = super::stability::reachable(self.procedure, [edge.to], None);
            let regions: BTreeSet<Region> = (self.procedure.edges.iter().zip(&self.writes))
                .filter(|(edge, _)| later[edge.from.index()])
                .flat_map(|(_, writes)| writes.iter().map(|write| write.region.clone()))
                .collect();
            let loss = Loss::Unmodelled(symbol.name.clone());
            self.writes[index].splice(
                0..0,
                regions.into_iter().map(|region| anywhere_in(region.roots, region.class, &loss)),
            );
        }
    }
}
