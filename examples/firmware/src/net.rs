// A base-2 digital net written by prenet. Sample it with
// `prenet::Sampler::<3>::with_net(NET, seed)`.
// recipe: {"method":"joint","criterion":{"formula":"wafom-gy","weights":"1,0.3,0.1"},"dimension":3,"log2_points":{"start":8,"end":8},"seed":0,"effort":32}
// merit: {"log2_points":8,"wafom":2.0258180759646564e-15,"p2":5.431709289550781e-6}

/// 2^8 points in 3 dimensions.
#[rustfmt::skip]
pub static NET: prenet::Net<&[u32]> = match prenet::Net::new(&[
    0x948dffff, 0x54afffff, 0xf97fffff,
    0x469dffff, 0x3527ffff, 0x1bbfffff,
    0xf165ffff, 0xa4afffff, 0xfb7fffff,
    0x7c93ffff, 0x7bdfffff, 0x09ffffff,
    0xb8f3ffff, 0x6ccfffff, 0x681fffff,
    0xb448fd01, 0xe970ae2d, 0xb03807e5,
    0x3d080000, 0xd4f80000, 0x6b600000,
    0x9661ffff, 0xff6fffff, 0x6edfffff,
], 3) {
    Ok(net) => net,
    Err(_) => panic!("the words are not whole columns"),
};
