//! Specialises the C in the folder `c`, so that a header holds only what its model and motion need.
//!
//! `$` is the header's name, and `$$` the same in capitals. `@KEY@` is a value. The lines between
//! `//? KEY` or `//? !KEY`, perhaps `//? else`, and `//? end` stay only if the key holds or does not.

#[derive(Clone, Default)]
pub struct Template {
    pub name: String,
    pub conditions: Vec<(&'static str, bool)>,
    pub values: Vec<(&'static str, String)>,
}

impl Template {
    pub fn fill(&self, source: &str) -> String {
        let (mut text, mut branches) = (String::new(), Vec::<bool>::new());
        for line in source.lines() {
            match line.trim().strip_prefix("//? ") {
                Some("end") => drop(branches.pop()),
                Some("else") => branches.last_mut().into_iter().for_each(|holds| *holds = !*holds),
                Some(key) => {
                    branches.push(self.holds(key.trim_start_matches('!')) != key.starts_with('!'))
                }
                None if branches.contains(&false) => {}
                None => text += &(self.substituted(line) + "\n"),
            }
        }
        text
    }

    fn holds(&self, key: &str) -> bool {
        self.conditions
            .iter()
            .find(|(own, _)| *own == key)
            .expect("the C asks only what is known")
            .1
    }

    fn substituted(&self, line: &str) -> String {
        let value = |key| {
            &*self
                .values
                .iter()
                .find(|(own, _)| *own == key)
                .expect("the C asks only what is known")
                .1
        };
        let pieces = line
            .split('@')
            .enumerate()
            .map(|(index, piece)| if index % 2 == 1 { value(piece) } else { piece });
        pieces.collect::<String>().replace("$$", &self.name.to_uppercase()).replace('$', &self.name)
    }
}
