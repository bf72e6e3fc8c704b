//! The replies that only read. The state may be of an older text, so each place goes through a [`View`].

use std::sync::atomic::Ordering;
use std::sync::{MutexGuard, PoisonError};

use lsp_types::{CompletionItemKind, InlayHintKind, Range, SymbolKind};
use serde_json::{Value, json};

use super::checking::State;
use super::requests::{Question, cancelled};
use super::snapshot::View;
use super::{Refusal, Reply};
use crate::questions::navigation::{Completion, Declared, Role, start_of_word};
use crate::source::{FileId, Span};
use crate::workbench::{Project, Workbench};

/// A hover derives its statement again, and other requests wait for that.
const STEPS: u64 = 10_000_000;

/// The workbench, which now listens to this request's canceller, and its file as the request saw it.
pub fn enter<'a>(
    question: &Question,
    state: &'a State,
) -> Result<(MutexGuard<'a, Workbench>, View), Refusal> {
    let mut workbench = state.workbench.lock().unwrap_or_else(PoisonError::into_inner);
    if question.is_cancelled.load(Ordering::Relaxed) {
        return Err(cancelled());
    }
    workbench.configure(question.snapshot.settings.clone().step_limit(STEPS));
    let view = View::new(workbench.source(FileId::FIRST), &question.buffer);
    Ok((workbench, view))
}

pub fn with_project<T>(question: &Question, work: impl FnOnce(Project) -> T) -> T {
    work(Project {
        settings: &question.snapshot.settings,
        files: &|| question.snapshot.files(),
        is_cancelled: &|| question.is_cancelled.load(Ordering::Relaxed),
    })
}

pub fn hover(question: &Question, state: &State) -> Reply {
    let (mut workbench, view) = enter(question, state)?;
    let (offset, true) = view.alignment.checked(question.offset()?) else { return Ok(Value::Null) };
    let mut goals = state.problems.iter().flat_map(|problem| &problem.goals);
    let goal =
        goals.find(|(span, _)| span.file == FileId::FIRST && (span.start..=span.end).contains(&offset));
    let language = if goal.is_some() { "text" } else { "sortal" };
    let Some((span, text)) = goal.cloned().or_else(|| workbench.judgment_at(offset)) else {
        return Ok(Value::Null);
    };
    let contents = if question.snapshot.client.prefers_markdown() {
        // No run of backticks in the text can close the fence.
        let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        json!({"kind": "markdown", "value": format!("{fence}{language}\n{text}\n{fence}")})
    } else {
        json!({"kind": "plaintext", "value": text})
    };
    Ok(view.range(span).map(|range| json!({"contents": contents, "range": range})).into())
}

pub fn definition(question: &Question, state: &State) -> Reply {
    let (mut workbench, view) = enter(question, state)?;
    let (offset, true) = view.alignment.checked(question.offset()?) else { return Ok(Value::Null) };
    let declared = workbench.mention_at(offset).and_then(|mention| mention.declared);
    let location = |span: Span| match span.file {
        FileId::FIRST => view.location(span),
        file => question.snapshot.view(workbench.source(file))?.location(span),
    };
    Ok(declared.and_then(location).into())
}

pub fn references(question: &Question) -> Reply {
    let offset = question.offset()?;
    let mut found = with_project(question, |project| project.references(&question.buffer.path, offset));
    found.retain(|found| {
        !found.is_declaration || question.parameters["context"]["includeDeclaration"] != false
    });
    let mut locations = Vec::new();
    for file in found.chunk_by(|first, second| first.source.identity == second.source.identity) {
        let view = question.snapshot.view(&file[0].source);
        locations.extend(file.iter().filter_map(|found| view.as_ref()?.location(found.span)));
    }
    Ok(locations.into())
}

pub fn outline(question: &Question, state: &State) -> Reply {
    let ((workbench, view), client) = (enter(question, state)?, &question.snapshot.client);
    let members = json!(SymbolKind::ENUM_MEMBER);
    let has_members = client.lists("/textDocument/documentSymbol/symbolKind/valueSet", members);
    let is_tree = client.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport");
    let symbol = |declared: &Declared| {
        let kind = match declared.role {
            Role::Data => SymbolKind::ENUM,
            Role::Constructor if has_members => SymbolKind::ENUM_MEMBER,
            Role::Constructor => SymbolKind::CONSTRUCTOR,
            Role::Type => SymbolKind::CLASS,
            Role::Constant => SymbolKind::CONSTANT,
            _ => SymbolKind::FUNCTION,
        };
        let (name, range) = (&declared.name, view.range(declared.span)?);
        Some(if is_tree {
            let whole = view.range(declared.whole).unwrap_or(range);
            json!({"name": name, "kind": kind, "range": whole, "selectionRange": range})
        } else {
            json!({"name": name, "kind": kind, "location": {"uri": view.uri, "range": range}})
        })
    };
    let mut symbols = Vec::new();
    for declared in workbench.outline() {
        let (Some(mut own), constructors) =
            (symbol(&declared), declared.constructors.iter().filter_map(symbol))
        else {
            continue;
        };
        if is_tree {
            own["children"] = constructors.collect();
            symbols.push(own);
        } else {
            symbols.push(own);
            symbols.extend(constructors);
        }
    }
    Ok(symbols.into())
}

pub fn completion(question: &Question, state: &State) -> Reply {
    let ((mut workbench, view), end) = (enter(question, state)?, question.offset()?);
    let before = &view.text.plain[..end as usize];
    let start = start_of_word(workbench.source(FileId::FIRST), before) as u32;
    let (found, is_cut) = workbench.completions(view.alignment.checked(start).0, before);
    let range = Range::new(view.text.position(start), view.text.position(end));
    let item = |(rank, Completion { text, role, of })| {
        // Every client knows these kinds.
        let kind = match role {
            Role::Variable => CompletionItemKind::VARIABLE,
            Role::Definition => CompletionItemKind::FUNCTION,
            Role::Type => CompletionItemKind::CLASS,
            Role::Data => CompletionItemKind::ENUM,
            Role::Constructor => CompletionItemKind::CONSTRUCTOR,
            Role::Keyword => CompletionItemKind::KEYWORD,
            Role::Text => CompletionItemKind::MODULE,
            _ => CompletionItemKind::VALUE,
        };
        let mut item = json!({"label": text, "kind": kind, "sortText": format!("{rank:03}")});
        item["textEdit"] = json!({"range": range, "newText": text});
        if let Some(of) = of {
            item["detail"] = of.into();
        }
        item
    };
    Ok(json!({"isIncomplete": is_cut, "items": found.into_iter().enumerate().map(item).collect::<Value>()}))
}

pub fn semantic_tokens(question: &Question, state: &State) -> Reply {
    let ((mut workbench, view), client) = (enter(question, state)?, &question.snapshot.client);
    let highlights = workbench.highlights();
    drop(workbench);
    let (mut data, mut last, marks) =
        (Vec::new(), lsp_types::Position::default(), client.marks_declarations());
    for (span, role, is_declaration) in highlights {
        let kind = client.token_types.iter().position(|token| token.0 == role);
        let (Some(kind), Some((mut offset, end))) = (kind, view.alignment.edited(span.start, span.end))
        else {
            continue;
        };
        // Not every client takes a token of several lines.
        for line in view.text.plain[offset as usize..end as usize].split('\n') {
            let [start, end] = [offset, offset + line.len() as u32].map(|offset| view.text.position(offset));
            if start < end {
                let column = start.character - if start.line == last.line { last.character } else { 0 };
                let length = end.character - start.character;
                data.extend([
                    start.line - last.line,
                    column,
                    length,
                    kind as u32,
                    u32::from(is_declaration && marks),
                ]);
                last = start;
            }
            offset += line.len() as u32 + 1;
        }
    }
    Ok(json!({"data": data}))
}

pub fn inlay_hints(question: &Question, state: &State) -> Reply {
    let ((mut workbench, view), range) = (enter(question, state)?, question.parameter::<Range>("range")?);
    let [start, end] =
        [range.start, range.end].map(|position| view.alignment.checked(view.text.offset(position)).0);
    let hints = workbench.hints(start..=end);
    drop(workbench);
    let hint = |(offset, label): (u32, String)| {
        let position = view.text.position(view.alignment.edited(offset, offset)?.0);
        Some(
            json!({"position": position, "label": label, "kind": InlayHintKind::PARAMETER, "paddingLeft": true}),
        )
    };
    Ok(hints.into_iter().filter_map(hint).collect())
}
