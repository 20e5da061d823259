//! What helps with writing: completion, signatures, hovers, hints and renaming.

use super::places::{self, utf16_length};
use compsim_ide::completion::{Offer, OfferKind};
use compsim_ide::hints::{Hint, HintKind};
use compsim_ide::rename::Renaming;
use compsim_ide::{Lines, hover, signature};
use std::collections::HashMap;
use tower_lsp::lsp_types::*;

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn item_kind(kind: OfferKind) -> CompletionItemKind {
    match kind {
        OfferKind::Keyword => CompletionItemKind::KEYWORD,
        OfferKind::Package => CompletionItemKind::MODULE,
        OfferKind::Constant => CompletionItemKind::CONSTANT,
        OfferKind::Function => CompletionItemKind::FUNCTION,
        OfferKind::Method => CompletionItemKind::METHOD,
        OfferKind::Type => CompletionItemKind::STRUCT,
        OfferKind::TypeParameter => CompletionItemKind::TYPE_PARAMETER,
        OfferKind::Enum => CompletionItemKind::ENUM,
        OfferKind::Label => CompletionItemKind::ENUM_MEMBER,
        OfferKind::Interface => CompletionItemKind::INTERFACE,
        OfferKind::Component => CompletionItemKind::CLASS,
        OfferKind::Parameter => CompletionItemKind::PROPERTY,
        OfferKind::Field => CompletionItemKind::FIELD,
        OfferKind::Variable => CompletionItemKind::VARIABLE,
        OfferKind::Event => CompletionItemKind::EVENT,
    }
}

pub fn completions(lines: &Lines, offers: Vec<Offer>) -> CompletionResponse {
    let item = |(rank, offer): (usize, Offer)| CompletionItem {
        label: offer.label,
        kind: Some(item_kind(offer.kind)),
        detail: offer.detail,
        label_details: offer
            .remark
            .map(|remark| CompletionItemLabelDetails { detail: None, description: Some(remark) }),
        documentation: offer.documentation.map(|text| Documentation::String(text.to_owned())),
        preselect: offer.is_likeliest.then_some(true),
        sort_text: Some(format!("{rank:05}")),
        insert_text: offer.insertion,
        text_edit: offer.replacement.map(|edit| CompletionTextEdit::Edit(places::edit(lines, edit))),
        additional_text_edits: offer.import.map(|edit| vec![places::edit(lines, edit)]),
        ..CompletionItem::default()
    };
    // What has been typed narrows down the items to import, so the client must ask again as the word grows.
    CompletionResponse::List(CompletionList {
        is_incomplete: true,
        items: offers.into_iter().enumerate().map(item).collect(),
    })
}

pub fn signature_help(help: signature::SignatureHelp) -> SignatureHelp {
    let documented = |text: String| (!text.is_empty()).then(|| Documentation::MarkupContent(markdown(text)));
    let parameters = help.parameters.into_iter().map(|(range, documentation)| ParameterInformation {
        label: ParameterLabel::LabelOffsets([range.start, range.end].map(|offset| utf16_length(&help.label[..offset]))),
        documentation: documented(documentation),
    });
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: help.label,
        documentation: documented(help.documentation),
        active_parameter: None,
    };
    SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: help.active.map(|index| index as u32),
    }
}

pub fn hover(lines: &Lines, hover: hover::Hover) -> Hover {
    Hover { contents: HoverContents::Markup(markdown(hover.markdown)), range: Some(places::range(lines, hover.range)) }
}

pub fn hint(lines: &Lines, hint: Hint) -> InlayHint {
    InlayHint {
        position: places::position(lines, hint.offset),
        label: InlayHintLabel::String(hint.label),
        kind: (hint.kind == HintKind::Type).then_some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}

pub fn renaming(Renaming { locations, name }: Renaming) -> WorkspaceEdit {
    let mut changes: HashMap<Url, Vec<TextEdit>> = HashMap::new();
    for Location { uri, range } in places::locations(locations) {
        changes.entry(uri).or_default().push(TextEdit::new(range, name.clone()));
    }
    WorkspaceEdit::new(changes)
}
