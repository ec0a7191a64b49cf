//! A sort for lists that are seldom sorted.

/// Heapsort. The library's own sorts are two to three times as fast, but each use of one takes some 5 KB of flash, and
/// a second to compile.
pub(crate) fn heapsort<T>(items: &mut [T], is_before: impl Fn(&T, &T) -> bool) {
    let len = items.len();
    // The first steps build a heap, and each later one moves its top to the end.
    for step in (0..len + len / 2).rev() {
        let (mut parent, heap) = if step >= len {
            (step - len, &mut *items)
        } else {
            items.swap(0, step);
            (0, &mut items[..step])
        };
        while let Some(left) = heap.get(2 * parent + 1) {
            let is_right_later = heap.get(2 * parent + 2).is_some_and(|right| is_before(left, right));
            let child = 2 * parent + 1 + usize::from(is_right_later);
            if !is_before(&heap[parent], &heap[child]) {
                break;
            }
            heap.swap(parent, child);
            parent = child;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_librarys_sort() {
        for len in 0..70 {
            let mut ours: Vec<u64> = (0..len).map(|i| crate::base::hash::hash(len, i) % 40).collect();
            let mut theirs = ours.clone();
            super::heapsort(&mut ours, |a, b| a < b);
            theirs.sort_unstable();
            assert_eq!(ours, theirs);
        }
    }
}
