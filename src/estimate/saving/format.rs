//! A [`Part`] in any serde format.
//!
//! Version 2 adds `notes` after the fields of version 1, version 3 adds the shells to each of their `watches`, and
//! version 4 adds the warp's `excesses` and the function's `witness`. Formats without field names are read by position, so the version decides which
//! fields to ask for. Floats are saved as bits, since not every text format reads one back exactly.

use core::fmt;
use core::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::few::Few;
use crate::estimate::running::replicates::{ReplicateSums, Tally};
use crate::estimate::statistics::shells::Shells;
use crate::estimate::statistics::sum::Sum;
use crate::estimate::statistics::summary::Summary;
use crate::estimate::statistics::tails::TailStatistics;
use crate::estimate::{List, Output, Part};

const FIELDS: &[&str] = &["version", "job", "tallies", "checksum", "notes", "excesses", "witness"];

/// Writes the items that a function yields as a sequence: serde's own arrays stop at 32.
struct Sequence<F>(F);

impl<I: Iterator<Item: Serialize>, F: Fn() -> I> Serialize for Sequence<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        let mut sequence = serializer.serialize_seq(Some(self.0().count()))?;
        self.0().try_for_each(|item| sequence.serialize_element(&item))?;
        sequence.end()
    }
}

/// Reads a sequence of exactly `count` items, or of any number.
struct Counted<T, F> {
    count: Option<usize>,
    items: PhantomData<(T, F)>,
}

fn per_component<'de, V: Output, T: Deserialize<'de>, F: Few<T>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<F, D::Error> {
    deserializer.deserialize_seq(Counted { count: V::COUNT, items: PhantomData })
}

impl<'de, T: Deserialize<'de>, F: Few<T>> Visitor<'de> for Counted<T, F> {
    type Value = F;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.count.map_or(Ok(()), |count| write!(f, "{count} "))?;
        f.write_str("items, as the integrand's type has it")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<F, A::Error> {
        let (mut read, mut failure) = (0, None);
        let next = || sequence.next_element().map_err(|error| failure = Some(error)).ok().flatten();
        let mut items = core::iter::from_fn(next).fuse().inspect(|_| read += 1);
        let gathered = F::gather(&mut items);
        items.for_each(drop);
        match failure {
            Some(error) => Err(error),
            None if self.count.is_some_and(|count| count != read) => Err(Error::invalid_length(read, &self)),
            None => Ok(gathered),
        }
    }
}

impl Serialize for TailStatistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Sequence(|| self.words()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TailStatistics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let words = heapless::Vec::<u64, { Self::WORDS + Shells::WORDS }>::deserialize(deserializer)?;
        Self::from_words(&words).ok_or_else(|| Error::invalid_length(words.len(), &"the words of the values' tails"))
    }
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.words().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Summary {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(|words| Self::from_words(&words))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tally")]
struct StoredTally<S> {
    start: u64,
    end: u64,
    sums: S,
}

#[derive(Deserialize)]
#[serde(bound = "", transparent)]
struct Sums<V: Output>(#[serde(deserialize_with = "per_component::<V, Sum, _, _>")] V::Small<Sum>);

#[derive(Deserialize)]
#[serde(bound = "", transparent)]
struct Tails<V: Output>(
    #[serde(deserialize_with = "per_component::<V, TailStatistics, _, _>")] V::Each<TailStatistics>,
);

#[derive(Deserialize)]
#[serde(bound = "", transparent)]
struct Summaries<V: Output>(#[serde(deserialize_with = "per_component::<V, Summary, _, _>")] V::Each<Summary>);

/// A part with no tallies has no tail statistics either.
#[derive(Serialize, Deserialize)]
struct Notes<W, S> {
    #[serde(rename = "watches")]
    tails: Option<W>,
    settled: Option<S>,
}

impl<V: Output> Serialize for Part<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tallies = || {
            self.replicate_sums.tallies.iter().map(|it| StoredTally {
                start: it.start,
                end: it.end,
                sums: it.sums.as_ref(),
            })
        };
        let (has_notes, has_excesses) = (self.version >= 2, self.version >= 4);
        let mut part =
            serializer.serialize_struct("Part", 4 + usize::from(has_notes) + 2 * usize::from(has_excesses))?;
        part.serialize_field("version", &self.version)?;
        part.serialize_field("job", &self.job)?;
        part.serialize_field("tallies", &Sequence(tallies))?;
        part.serialize_field("checksum", &self.checksum)?;
        if has_notes {
            let tails = (!self.replicate_sums.tallies.is_empty()).then(|| self.replicate_sums.tails.as_ref());
            part.serialize_field("notes", &Notes { tails, settled: self.settled.as_ref().map(AsRef::as_ref) })?;
        }
        if has_excesses {
            part.serialize_field("excesses", &Sequence(|| self.excesses()))?;
            part.serialize_field("witness", &self.replicate_sums.witness.words())?;
        }
        part.end()
    }
}

#[derive(Deserialize)]
#[serde(bound = "")]
struct Stored<V: Output> {
    version: u32,
    job: u64,
    tallies: List<StoredTally<Sums<V>>>,
    checksum: u64,
    notes: Option<Notes<Tails<V>, Summaries<V>>>,
    /// Empty unless the replicates are warped.
    #[serde(default)]
    excesses: List<u64>,
    #[serde(default)]
    witness: [u64; 3],
}

impl<V: Output> From<Stored<V>> for Part<V> {
    fn from(Stored { version, job, tallies, checksum, notes, excesses, witness }: Stored<V>) -> Self {
        let tally = |(it, bits): (StoredTally<Sums<V>>, &u64)| Tally {
            start: it.start,
            end: it.end,
            sums: it.sums.0,
            excess: f64::from_bits(*bits),
        };
        let tallies: List<Tally<V>> =
            tallies.into_iter().zip(excesses.iter().chain([0].iter().cycle())).map(tally).collect();
        let width = V::COUNT.or(tallies.first().map(|tally| tally.sums.as_ref().len())).unwrap_or(0);
        let (tails, settled) =
            notes.filter(|_| version != 1).map_or((None, None), |notes| (notes.tails, notes.settled));
        let tails = tails.map_or_else(|| Few::blank(width), |tails| tails.0);
        let (is_warped, witness) =
            (!excesses.is_empty(), crate::estimate::running::witness::Witness::from_words(witness));
        let replicate_sums = ReplicateSums { tallies, tails, is_warped, is_log: false, witness };
        Self { version, job, replicate_sums, settled: settled.map(|summaries| summaries.0), checksum }
    }
}

struct Reader<V>(PhantomData<V>);

impl<'de, V: Output> Visitor<'de> for Reader<V> {
    type Value = Stored<V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the saved sums of an integration")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Stored<V>, A::Error> {
        Stored::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Stored<V>, A::Error> {
        let missing = |field: usize| A::Error::missing_field(FIELDS[field]);
        let version = fields.next_element()?.ok_or_else(|| missing(0))?;
        Ok(Stored {
            version,
            job: fields.next_element()?.ok_or_else(|| missing(1))?,
            tallies: fields.next_element()?.ok_or_else(|| missing(2))?,
            checksum: fields.next_element()?.ok_or_else(|| missing(3))?,
            notes: if version == 1 { None } else { fields.next_element()? },
            excesses: if version < 4 { List::new() } else { fields.next_element()?.ok_or_else(|| missing(5))? },
            witness: if version < 4 { [0; 3] } else { fields.next_element()?.ok_or_else(|| missing(6))? },
        })
    }
}

impl<'de, V: Output> Deserialize<'de> for Part<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Part", FIELDS, Reader(PhantomData)).map(Self::from)
    }
}
