//! What passes over a worker's pipes: postcard values, each after its length.

use std::io::{self, Read, Write};

use holds_engines::{Appeal, Job, Outcome, Ruling};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::limits::FRAME_BYTES;

#[derive(Serialize, Deserialize)]
pub enum Work {
    Solve(Job),
    Hear(Box<Appeal>),
}

#[derive(Serialize, Deserialize)]
pub enum Product {
    Outcome(Outcome),
    Ruling(Ruling),
}

impl Work {
    pub fn effort(&self) -> u32 {
        match self {
            Self::Solve(job) => job.settings.effort,
            Self::Hear(appeal) => appeal.job.settings.effort,
        }
    }
}

impl Product {
    pub fn fits(&self, work: &Work) -> bool {
        match (self, work) {
            (Self::Outcome(outcome), Work::Solve(job)) => {
                outcome.reports.len() == job.members.len()
            }
            (Self::Ruling(_), Work::Hear(_)) => true,
            _ => false,
        }
    }
}

/// A worker answers each piece of work with any number of checkpoints, and then one of the others.
#[derive(Serialize, Deserialize)]
pub enum Reply {
    Checkpoint(Product),
    Done(Product),
    Panicked(String),
}

pub fn send(pipe: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let body = postcard::to_stdvec(value).map_err(io::Error::other)?;
    let length = u32::try_from(body.len()).map_err(io::Error::other)?;
    pipe.write_all(&[&length.to_le_bytes(), &body[..]].concat())?;
    pipe.flush()
}

pub fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> io::Result<T> {
    let mut length = [0; 4];
    pipe.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > FRAME_BYTES {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut body = vec![0; length];
    pipe.read_exact(&mut body)?;
    postcard::from_bytes(&body).map_err(io::Error::other)
}
