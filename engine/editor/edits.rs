//! The replies that change text: renaming, and code actions.

use lsp_server::ErrorCode;
use lsp_types::Range;
use serde_json::{Map, Value, json};

use super::Reply;
use super::answers::{enter, with_project};
use super::checking::State;
use super::client::APPLY;
use super::diagnostics::diagnostic;
use super::requests::Question;
use super::snapshot::{Snapshot, uri_of};
use crate::questions::navigation::{Edit, Repair};
use crate::workbench::Project;

pub fn prepare_rename(question: &Question, state: &State) -> Reply {
    let (mut workbench, view) = enter(question, state)?;
    let (offset, true) = view.alignment.checked(question.offset()?) else { return Ok(Value::Null) };
    let Some(mention) = workbench.mention_at(offset) else { return Ok(Value::Null) };
    let refuse = |why| (ErrorCode::RequestFailed, why);
    let declared =
        mention.declared.ok_or_else(|| refuse("a name of the system cannot be renamed".to_owned()))?;
    Project::can_rename_in(workbench.source(declared.file), mention.role).map_err(refuse)?;
    Ok(json!(view.range(mention.span)))
}

pub fn rename(question: &Question) -> Reply {
    let (offset, name) = (question.offset()?, question.parameter::<String>("newName")?);
    let edits = with_project(question, |project| project.rename(&question.buffer.path, offset, &name));
    let edit = workspace_edit(&question.snapshot, edits.map_err(|why| (ErrorCode::RequestFailed, why))?);
    edit.ok_or((ErrorCode::ContentModified, "a file has changed".into()))
}

pub fn code_actions(question: &Question, state: &State) -> Reply {
    let ((workbench, view), range) = (enter(question, state)?, question.parameter::<Range>("range")?);
    let (snapshot, only) = (&question.snapshot, question.parameters["context"]["only"].as_array());
    if only.is_some_and(|kinds| !kinds.iter().any(|kind| kind == "quickfix" || kind == "")) {
        return Ok(json!([]));
    }
    let (wanted, mut actions) = (view.text.offset(range.start)..=view.text.offset(range.end), Vec::new());
    for problem in &state.problems {
        for repair in workbench.repairs(problem, wanted.clone()) {
            let title = repair.title.clone();
            let Some(edit) = repairing(snapshot, repair) else { continue };
            actions.push(if snapshot.client.has_action_literals() {
                let mended = diagnostic(problem, &view.text, snapshot);
                json!({"title": title, "kind": "quickfix", "diagnostics": [mended], "edit": edit})
            } else {
                json!({"title": title, "command": APPLY, "arguments": [edit]})
            });
        }
    }
    Ok(actions.into())
}

/// `None` if the client could not carry it out.
fn repairing(snapshot: &Snapshot, Repair { edit, new_file, .. }: Repair) -> Option<Value> {
    let mut edit = workspace_edit(snapshot, vec![edit])?;
    if let Some((path, text)) = new_file {
        let can_create = snapshot.client.lists("/workspace/workspaceEdit/resourceOperations", "create");
        let uri = uri_of(&path).filter(|_| can_create)?;
        let filling = json!({"range": Range::default(), "newText": text});
        let creation = [
            json!({"kind": "create", "uri": uri}),
            json!({"textDocument": {"uri": uri, "version": null}, "edits": [filling]}),
        ];
        edit.get_mut("documentChanges")?.as_array_mut()?.splice(..0, creation);
    }
    Some(edit)
}

/// `None` if a file is no longer as the edits found it.
fn workspace_edit(snapshot: &Snapshot, mut edits: Vec<Edit>) -> Option<Value> {
    let (mut versioned, mut plain) = (Vec::new(), Map::new());
    while let Some(source) = edits.first().map(|edit| edit.source.clone()) {
        let view = snapshot.view(&source)?;
        let change = |edit: Edit| {
            Some(json!({"range": view.range(edit.span)?, "newText": view.text.with_line_ends(&edit.text)}))
        };
        let own = edits.extract_if(.., |edit| edit.source.identity == source.identity);
        let changes = own.map(change).collect::<Option<Value>>()?;
        if snapshot.client.has_document_changes() {
            versioned
                .push(json!({"textDocument": {"uri": view.uri, "version": view.version}, "edits": changes}));
        } else {
            plain.insert(view.uri, changes);
        }
    }
    Some(if snapshot.client.has_document_changes() {
        json!({"documentChanges": versioned})
    } else {
        json!({"changes": plain})
    })
}
