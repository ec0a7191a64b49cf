mod sum; pub(crate) use sum::{Sum, two_sum};
