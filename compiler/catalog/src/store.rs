//! The SQLite file.

use crate::compatibility::breaks;
use crate::outline::can_be_connected;
use crate::{Entry, Event, PortForm, Version};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Row, Transaction, TransactionBehavior, params};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::path::{Component, Path};
use std::time::Duration;

const FORMAT: i32 = 1;
/// "Comp", which tells our files from other databases.
const APPLICATION: i32 = 0x436f_6d70;
/// How long a command waits for another that is writing.
const PATIENCE: Duration = Duration::from_secs(60);

/// `files`, `concepts`, `json` and `events` hold JSON.
const SCHEMA: &str = "
CREATE TABLE bundles (id INTEGER PRIMARY KEY, files TEXT NOT NULL);
CREATE TABLE entries (
  id INTEGER PRIMARY KEY, name TEXT NOT NULL, major INTEGER NOT NULL, minor INTEGER NOT NULL, patch INTEGER NOT NULL,
  kind TEXT NOT NULL, summary TEXT NOT NULL, words TEXT NOT NULL, implements TEXT, concepts TEXT NOT NULL,
  UNIQUE (name, major, minor, patch)
);
CREATE TABLE details (
  entry INTEGER PRIMARY KEY REFERENCES entries, bundle INTEGER NOT NULL REFERENCES bundles, json TEXT NOT NULL
);
CREATE TABLE roles (id INTEGER PRIMARY KEY, events TEXT NOT NULL UNIQUE);
CREATE TABLE ports (
  role INTEGER REFERENCES roles, entry INTEGER REFERENCES entries, PRIMARY KEY (role, entry)
) WITHOUT ROWID;
";

#[derive(Debug)]
pub enum Error {
    /// Why the file cannot be read or written.
    File(String),
    /// By its place among those to be added: an entry whose version is stored with other contents.
    Changed(usize),
    /// The same for one that cannot stand in for an older version, or be replaced by a newer one.
    Incompatible { entry: usize, older: Version, newer: Version, breaks: Vec<String> },
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(if let Error::File(cause) = self { cause } else { "a version is in the way" })
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Error {
        Error::File(error.to_string())
    }
}

/// The files that entries came from, with all that they import, each by its name.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub sources: Vec<(String, String)>,
    pub documents: Vec<(String, String)>,
}

/// All of it must hold. A name may leave out its package.
#[derive(Default)]
pub struct Query<'a> {
    pub words: &'a [String],
    pub concept: Option<&'a str>,
    pub implements: Option<&'a str>,
    /// The events of a role that a port must be connectable to.
    pub fits: Option<Vec<Event>>,
    /// The hash of a production string.
    pub structure: Option<&'a str>,
}

pub struct Summary {
    pub name: String,
    pub version: Version,
    pub kind: String,
    /// The first line of its docs.
    pub docs: String,
}

pub struct Catalog(Connection);

fn json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::File(error.to_string()))
}

fn parsed<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| Error::File(format!("an entry is damaged: {error}")))
}

fn version(row: &Row, first: usize) -> rusqlite::Result<Version> {
    Ok(Version([row.get(first)?, row.get(first + 1)?, row.get(first + 2)?]))
}

fn text<'r>(row: &'r Row, column: usize) -> rusqlite::Result<&'r str> {
    Ok(row.get_ref(column)?.as_str_or_null()?.unwrap_or_default())
}

fn is_named(full: &str, wanted: &str) -> bool {
    full.strip_suffix(wanted).is_some_and(|package| package.is_empty() || package.ends_with('.'))
}

/// Whether it has its tables yet.
fn is_set_up(connection: &Connection) -> Result<bool, Error> {
    let [application, format, changes] = ["application_id", "user_version", "schema_version"]
        .map(|pragma| connection.pragma_query_value(None, pragma, |row| row.get::<_, i32>(0)));
    match (application?, format?, changes?) {
        (0, 0, 0) => Ok(false),
        (APPLICATION, FORMAT, _) => Ok(true),
        (APPLICATION, other, _) => {
            Err(Error::File(format!("it has format {other}, and this compsim knows only format {FORMAT}")))
        }
        _ => Err(Error::File("it is a database, but no library of compsim".to_owned())),
    }
}

fn set_up(connection: &Connection) -> Result<(), Error> {
    Ok(connection
        .execute_batch(&format!("{SCHEMA} PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {FORMAT};"))?)
}

/// Every version of an entry, oldest first.
fn versions(connection: &Connection, name: &str) -> Result<Vec<(Version, Entry)>, Error> {
    let sql =
        "SELECT major, minor, patch, json FROM entries JOIN details ON entry = id WHERE name = ? ORDER BY 1, 2, 3";
    let mut statement = connection.prepare_cached(sql)?;
    statement.query_and_then([name], |row| Ok((version(row, 0)?, parsed(text(row, 3)?)?)))?.collect()
}

impl Catalog {
    /// Without `may_create`, the file must exist.
    pub fn open(path: &Path, may_create: bool) -> Result<Catalog, Error> {
        let creation = if may_create { OpenFlags::SQLITE_OPEN_CREATE } else { OpenFlags::empty() };
        // SQLite takes a name such as `:memory:` for no file.
        let path = std::path::absolute(path).map_err(|error| Error::File(error.to_string()))?;
        let mut connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE | creation)?;
        connection.busy_timeout(PATIENCE)?;
        // The first `add` may have been killed, which leaves an empty file.
        if !is_set_up(&*connection.transaction()?)? && !may_create {
            connection = Connection::open_in_memory()?;
            set_up(&connection)?;
        }
        Ok(Catalog(connection))
    }

    /// Stores all or nothing. Each entry comes with the index of its bundle. Gives for each whether it was new.
    pub fn add(&mut self, bundles: &[Bundle], entries: &[(String, Version, Entry, usize)]) -> Result<Vec<bool>, Error> {
        let transaction = self.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
        if !is_set_up(&transaction)? {
            set_up(&transaction)?;
        }
        let mut stored_bundles = vec![None; bundles.len()];
        let mut are_new = Vec::new();
        for (index, (name, version, entry, bundle)) in entries.iter().enumerate() {
            let is_new = is_new(&versions(&transaction, name)?, index, *version, entry)?;
            if is_new && stored_bundles[*bundle].is_none() {
                transaction.execute("INSERT INTO bundles (files) VALUES (?)", [json(&bundles[*bundle])?])?;
                stored_bundles[*bundle] = Some(transaction.last_insert_rowid());
            }
            if let Some(bundle) = stored_bundles[*bundle].filter(|_| is_new) {
                insert(&transaction, name, *version, entry, bundle)?;
            }
            are_new.push(is_new);
        }
        transaction.commit()?;
        Ok(are_new)
    }

    pub fn versions(&self, name: &str) -> Result<Vec<(Version, Entry)>, Error> {
        versions(&self.0, name)
    }

    /// The full names that end in this one, or just itself if it is one.
    pub fn full_names(&self, name: &str) -> Result<Vec<String>, Error> {
        let sql =
            "SELECT DISTINCT name FROM entries WHERE name = ?1 OR substr(name, -length(?1) - 1) = '.' || ?1 ORDER BY 1";
        let names = self.0.prepare(sql)?.query_map([name], |row| row.get(0))?.collect::<Result<Vec<String>, _>>()?;
        Ok(if names.iter().any(|full| full == name) { vec![name.to_owned()] } else { names })
    }

    pub fn bundle(&self, name: &str, Version([major, minor, patch]): Version) -> Result<Option<Bundle>, Error> {
        let sql = "SELECT files FROM entries JOIN details ON entry = entries.id JOIN bundles ON bundle = bundles.id
                   WHERE (name, major, minor, patch) = (?, ?, ?, ?)";
        let files: Option<String> =
            self.0.query_row(sql, params![name, major, minor, patch], |row| row.get(0)).optional()?;
        let bundle: Option<Bundle> = files.map(|files| parsed(&files)).transpose()?;
        // A library may come from anyone, and its files must not land outside the folder that they are written to.
        let is_plain = |name: &str| Path::new(name).components().all(|step| matches!(step, Component::Normal(_)));
        match bundle.iter().flat_map(|it| it.sources.iter().chain(&it.documents)).find(|(name, _)| !is_plain(name)) {
            Some((name, _)) => Err(Error::File(format!("it has a file named `{name}`, which leads out of its folder"))),
            None => Ok(bundle),
        }
    }

    /// The entries with a port that can be connected to the role.
    fn fitting(&self, role: &[Event]) -> Result<HashSet<i64>, Error> {
        let mut statement =
            self.0.prepare("SELECT role, entry, events FROM ports JOIN roles ON role = id ORDER BY role")?;
        let mut rows = statement.query([])?;
        let mut last = None;
        let mut found = HashSet::new();
        while let Some(row) = rows.next()? {
            let id: i64 = row.get(0)?;
            if last.is_none_or(|(known, _)| known != id) {
                last = Some((id, can_be_connected(role, &parsed::<Vec<Event>>(text(row, 2)?)?)));
            }
            if last == Some((id, true)) {
                found.insert(row.get(1)?);
            }
        }
        Ok(found)
    }

    fn with_structure(&self, hash: &str) -> Result<HashSet<i64>, Error> {
        let sql =
            "SELECT id FROM entries JOIN details ON entry = id WHERE kind = 'component' AND json ->> 'structure' = ?";
        Ok(self.0.prepare(sql)?.query_map([hash], |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    /// By name, and then by version.
    pub fn search(&self, query: &Query) -> Result<Vec<Summary>, Error> {
        let fitting = query.fits.as_deref().map(|role| self.fitting(role)).transpose()?;
        let alike = query.structure.map(|hash| self.with_structure(hash)).transpose()?;
        let words: Vec<_> =
            query.words.iter().flat_map(|word| word.split_whitespace()).map(str::to_lowercase).collect();
        let sql = "SELECT id, name, major, minor, patch, kind, summary, words, implements, concepts FROM entries";
        let mut statement = self.0.prepare(sql)?;
        let mut found = Vec::new();
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let id = row.get(0)?;
            let all_words = text(row, 7)?;
            let implements = text(row, 8)?;
            let concepts: Vec<String> = if query.concept.is_some() { parsed(text(row, 9)?)? } else { Vec::new() };
            if [&fitting, &alike].into_iter().flatten().all(|wanted| wanted.contains(&id))
                && words.iter().all(|word| all_words.contains(word))
                && query.implements.is_none_or(|wanted| is_named(implements, wanted))
                && query.concept.is_none_or(|wanted| concepts.iter().any(|concept| is_named(concept, wanted)))
            {
                found.push(Summary {
                    name: row.get(1)?,
                    version: version(row, 2)?,
                    kind: row.get(5)?,
                    docs: row.get(6)?,
                });
            }
        }
        found.sort_by(|a, b| (&a.name, a.version).cmp(&(&b.name, b.version)));
        Ok(found)
    }
}

/// `false` if just this is stored already.
fn is_new(stored: &[(Version, Entry)], index: usize, version: Version, entry: &Entry) -> Result<bool, Error> {
    if let Some((_, same)) = stored.iter().find(|known| known.0 == version) {
        return if same.fingerprint == entry.fingerprint { Ok(false) } else { Err(Error::Changed(index)) };
    }
    let mut line = stored.iter().filter(|known| known.0.0[0] == version.0[0]).map(|(version, entry)| (*version, entry));
    let before = line.clone().rfind(|known| known.0 < version);
    let after = line.find(|known| known.0 > version);
    for ((older, old), (newer, new)) in
        [before.zip(Some((version, entry))), Some((version, entry)).zip(after)].into_iter().flatten()
    {
        let breaks = match old.kind == new.kind {
            true => breaks(&old.outline, &new.outline),
            false => vec![format!("it is no longer of the kind `{}`", old.kind.name())],
        };
        if !breaks.is_empty() {
            return Err(Error::Incompatible { entry: index, older, newer, breaks });
        }
    }
    Ok(true)
}

fn insert(
    transaction: &Transaction,
    name: &str,
    Version([major, minor, patch]): Version,
    entry: &Entry,
    bundle: i64,
) -> Result<(), Error> {
    let kind = entry.kind.name();
    let summary = entry.docs.lines().next().unwrap_or_default();
    let words = entry.words(name);
    let implements = &entry.outline.implements;
    let concepts = json(&entry.concepts)?;
    let row = params![name, major, minor, patch, kind, summary, words, implements, concepts];
    let id = transaction.prepare_cached("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?.insert(row)?;
    transaction.prepare_cached("INSERT INTO details VALUES (?, ?, ?)")?.execute(params![id, bundle, json(entry)?])?;
    for port in entry.outline.ports.iter().filter(|port| matches!(port.form, PortForm::Role(_))) {
        let events = json(&port.events)?;
        transaction.prepare_cached("INSERT OR IGNORE INTO roles (events) VALUES (?)")?.execute([&events])?;
        let link = "INSERT OR IGNORE INTO ports SELECT id, ? FROM roles WHERE events = ?";
        transaction.prepare_cached(link)?.execute(params![id, events])?;
    }
    Ok(())
}
