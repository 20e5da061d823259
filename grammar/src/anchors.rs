//! Chooses the anchors of an item and gives each token its position; see [`crate::span`].

use crate::Position;
use crate::split::keyword_index;
use crate::token::{Keyword, Kind, Token, annotations_length, kind_at};

pub struct Placement {
    /// The byte offset of each anchor.
    pub anchors: Vec<usize>,
    /// The anchor that each token counts from.
    anchor_of_token: Vec<u32>,
    generation: usize,
}

impl Placement {
    /// Counts every token from the start of the text.
    pub fn from_start(tokens: &[Token]) -> Placement {
        Placement { anchors: vec![0], anchor_of_token: vec![0; tokens.len()], generation: 0 }
    }

    pub fn of_item(tokens: &[Token], generation: usize) -> Placement {
        let is_component = kind_at(tokens, keyword_index(tokens)) == Some(Kind::Keyword(Keyword::Component));
        let mut anchors = vec![tokens[0].start];
        let mut add_anchor = |token: &Token| {
            anchors.push(token.start);
            anchors.len() as u32 - 1
        };
        let mut anchor_of_token = Vec::with_capacity(tokens.len());
        let mut current = 0;
        let mut model = None;
        let mut depth = 0_usize;
        for (index, token) in tokens.iter().enumerate() {
            let starts_member = index > 0 && tokens[index - 1].kind.is_boundary();
            match model {
                None if is_component && depth == 1 && starts_model(&tokens[index - 1..]) => {
                    current = add_anchor(token);
                    model = Some(current);
                }
                Some(_) if depth == 2 && token.kind == Kind::CloseBrace => {
                    current = add_anchor(token);
                    model = None;
                }
                Some(model) if depth == 2 && starts_member => {
                    current = if starts_port(&tokens[index..]) { add_anchor(token) } else { model };
                }
                _ => {}
            }
            anchor_of_token.push(current);
            match token.kind {
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        Placement { anchors, anchor_of_token, generation }
    }

    /// The token at `index` in the form that the parser reads.
    pub fn locate(&self, index: usize, token: &Token) -> (Position, Kind, Position) {
        let anchor = self.anchor_of_token[index];
        let position = |byte: usize| {
            Position { anchor, offset: (byte - self.anchors[anchor as usize]) as u32 }.in_generation(self.generation)
        };
        (position(token.start), token.kind, position(token.end))
    }

    pub fn byte(&self, position: Position) -> usize {
        self.anchors[position.anchor_index()] + position.offset as usize
    }
}

/// Whether the second token is the keyword `model`. After a dot it is a port, and the brace opens a list of pairs.
fn starts_model(tokens: &[Token]) -> bool {
    tokens[0].kind != Kind::Dot
        && kind_at(tokens, 1) == Some(Kind::Keyword(Keyword::Model))
        && matches!(kind_at(tokens, 2), Some(Kind::OpenBrace | Kind::Keyword(Keyword::Extern)))
}

fn starts_port(member: &[Token]) -> bool {
    let keyword = kind_at(member, annotations_length(member));
    matches!(keyword, Some(Kind::Keyword(Keyword::In | Keyword::Out | Keyword::Optional)))
}
