// A program for yaogc's compiler, which is given CLASSES. It yields a leaf's class, or CLASSES for
// a split.

#[derive(Clone, Copy)]
pub struct Counts {
    node: [u32; CLASSES],
    parent: [u32; CLASSES],
}

pub fn circuit(garbler: Counts, evaluator: Counts, public: bool) -> u16 {
    let (mut any_class, mut several_classes) = (false, false);
    for class in 0..CLASSES {
        let is_present = (garbler.node[class] | evaluator.node[class]) != 0;
        several_classes |= any_class & is_present;
        any_class |= is_present;
    }
    // An empty branch takes its parent's majority, and so cannot be told from any other leaf.
    let (mut majority, mut most) = (0, 0);
    for class in 0..CLASSES {
        let here = garbler.node[class] + evaluator.node[class];
        let count = if any_class { here } else { garbler.parent[class] + evaluator.parent[class] };
        if count > most {
            (majority, most) = (class as u16, count);
        }
    }
    if several_classes && !public { CLASSES as u16 } else { majority }
}
