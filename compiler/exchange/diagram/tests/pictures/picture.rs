//! Drawing a text, and reading the result back while checking what holds of every picture.

use compsim_check::{Database, Design, Wish, file_items};
use compsim_elaborate::{Request, check_files};

pub const PATH: &str = "my \"models\"/<m> & co.comp";
const KINDS: [&str; 5] = ["part", "port", "connection", "state", "transition"];

pub struct Picture {
    pub svg: String,
    elements: Vec<Element>,
}

#[derive(Debug)]
pub struct Element {
    classes: Vec<String>,
    pub tooltip: String,
    pub texts: Vec<String>,
    pub file: String,
    /// The line and the column.
    pub place: (usize, usize),
}

impl Picture {
    /// Of the text's last item.
    pub fn of(text: &str) -> Picture {
        Picture::with(text, &[], &[])
    }

    pub fn with(text: &str, settings: &[(&str, &str)], choices: &[(&str, &str)]) -> Picture {
        Picture::among(text, &[], settings, choices).expect("the text has an item")
    }

    /// `others` are the texts of the other files in the workspace.
    pub fn among(
        text: &str,
        others: &[String],
        settings: &[(&str, &str)],
        choices: &[(&str, &str)],
    ) -> Option<Picture> {
        let mut db = Database::new(Default::default());
        let file = db.add_files([(PATH.to_owned(), text.to_owned())])[0];
        db.add_files(others.iter().enumerate().map(|(index, text)| (format!("{index}.comp"), text.clone())));
        let wishes =
            |flag, pairs: &[(&str, &str)]| pairs.iter().map(|(key, value)| Wish::flag(flag, key, value)).collect();
        let top = *file_items(&db, file).last()?;
        let design = Design { settings: wishes("set", settings), choices: wishes("use", choices), ..Design::default() };
        let request = Request { top, design, has_monitors: false };
        // Checking the top by itself would build all of a huge model.
        let diagnostics = check_files(&db, &[file], Some(top).filter(|_| !settings.is_empty()));
        Some(Picture::read(compsim_diagram::draw(&db, &request, &diagnostics)))
    }

    fn read(svg: String) -> Picture {
        let document = roxmltree::Document::parse(&svg).unwrap_or_else(|error| panic!("{error} in {svg}"));
        let root = document.root_element();
        let [width, height] = ["width", "height"].map(|name| root.attribute(name).unwrap());
        assert_eq!(root.attribute("viewBox").unwrap(), format!("0 0 {width} {height}"));
        let mut elements = Vec::new();
        for node in root.descendants().filter(|node| node.is_element()) {
            let tag = node.tag_name().name();
            assert!(["svg", "style", "g", "title", "rect", "path", "text", "tspan"].contains(&tag), "{tag}");
            assert!(["style", "fill", "stroke", "href"].into_iter().all(|name| !node.has_attribute(name)));
            let classes: Vec<String> = node.attribute("class").unwrap_or("").split(' ').map(str::to_owned).collect();
            if !KINDS.contains(&classes[0].as_str()) {
                continue;
            }
            assert_eq!(tag, "g");
            let contents = |tag: &'static str| {
                let children = node.children().filter(move |child| child.has_tag_name(tag));
                children.map(|child| {
                    child.descendants().filter(|part| part.is_text()).filter_map(|part| part.text()).collect()
                })
            };
            let number = |name| node.attribute(name).unwrap().parse().unwrap();
            elements.push(Element {
                classes,
                tooltip: contents("title").next().unwrap(),
                texts: contents("text").collect(),
                file: node.attribute("data-file").unwrap().to_owned(),
                place: (number("data-line"), number("data-column")),
            });
        }
        Picture { elements, svg }
    }

    pub fn all(&self, class: &str) -> Vec<&Element> {
        self.elements.iter().filter(|element| element.classes.iter().any(|own| own == class)).collect()
    }

    /// The first text of each element of a class.
    pub fn labels(&self, class: &str) -> Vec<&str> {
        self.all(class).into_iter().map(|element| element.texts.first().map_or("", String::as_str)).collect()
    }
}
