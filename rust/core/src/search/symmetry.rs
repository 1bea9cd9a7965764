//! Groups of permutations of the variables, and which of them are worth searching.

/// The group made by turning some cycles of variables, all by one place at once.
#[derive(Clone, Debug)]
pub struct Symmetry {
    /// The lengths of the cycles, from x0 up. They add up to n.
    pub cycles: Vec<u32>,
    /// Whether the group also reverses all cycles at once.
    pub mirrored: bool,
}

impl Symmetry {
    /// The groups that the walks for `n` variables take in turn.
    pub fn for_search(n: u32, balanced: bool) -> Vec<Self> {
        let group = |cycles: &[u32], mirrored| Self { cycles: cycles.to_vec(), mirrored };
        match (n, balanced) {
            // The rotations cannot give 242. Of the groups tried that do, this one has the fewest
            // orbits, 74, and yields it far sooner than those with 100 or 104.
            (9, false) => vec![group(&[6, 3], true)],
            (..=10, _) => vec![group(&[n], false)],
            // The second is the only group tried in which a walk met a bent function.
            (12, false) => vec![group(&[n], true), group(&[7, 5], true)],
            // The rotations leave too many orbits; a reflection nearly halves them.
            _ => vec![group(&[n], true)],
        }
    }

    /// Each orbit's points.
    pub fn orbits(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; 1 << self.cycles.iter().sum::<u32>()];
        let mut orbits = Vec::new();
        for start in 0..seen.len() {
            let mut orbit = Vec::new();
            for mut x in [start, if self.mirrored { self.mirror(start) } else { start }] {
                while !std::mem::replace(&mut seen[x], true) {
                    orbit.push(x);
                    x = self.turn(x);
                }
            }
            orbits.extend((!orbit.is_empty()).then_some(orbit));
        }
        orbits
    }

    fn turn(&self, x: usize) -> usize {
        self.in_each_cycle(x, |bits, length| bits >> 1 | (bits & 1) << (length - 1))
    }

    fn mirror(&self, x: usize) -> usize {
        self.in_each_cycle(x, |bits, length| bits.reverse_bits() >> (usize::BITS - length))
    }

    fn in_each_cycle(&self, x: usize, permute: impl Fn(usize, u32) -> usize) -> usize {
        let (mut image, mut start) = (0, 0);
        for &length in &self.cycles {
            image |= permute(x >> start & ((1 << length) - 1), length) << start;
            start += length;
        }
        image
    }
}

#[test]
fn the_orbits_are_as_many_as_necklaces_and_bracelets() {
    let count = |cycles: &[u32], mirrored| Symmetry { cycles: cycles.to_vec(), mirrored }.orbits().len();
    assert_eq!([count(&[9], false), count(&[9], true), count(&[11], true)], [60, 46, 126]);
    assert_eq!([count(&[6, 3], false), count(&[6, 3], true), count(&[1, 1], true)], [100, 74, 4]);
}
