-- Format 1 of a review database. Any change here needs a new FORMAT_VERSION and a migration.
-- Offsets are half-open and count code points.

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;  -- JSON values

CREATE TABLE documents (
    id INTEGER PRIMARY KEY,  -- counts from 0, in the order read
    doc_id TEXT NOT NULL,
    is_pmid INTEGER NOT NULL,
    article TEXT,
    sentences TEXT NOT NULL,  -- JSON: where each sentence starts
    tokens TEXT,  -- JSON, if the input came tokenised
    text TEXT NOT NULL
);
CREATE INDEX documents_by_doc_id ON documents (doc_id);

CREATE TABLE candidates (
    id INTEGER PRIMARY KEY,
    document INTEGER NOT NULL,
    start INTEGER NOT NULL,
    end INTEGER NOT NULL,
    type TEXT NOT NULL,
    probability REAL,  -- NULL for a mention that the curator added
    text TEXT NOT NULL,
    key TEXT NOT NULL,  -- the text as it is searched
    decision INTEGER,  -- the latest one on this candidate
    site INTEGER,  -- NULL once an added mention is withdrawn
    UNIQUE (document, start, end, type)
);
CREATE INDEX candidates_by_key ON candidates (key);

-- The log. A step is one action of the curator; undoing it is another step.
CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    kind TEXT NOT NULL,  -- a status, or add, note, bulk, undo or list
    label TEXT NOT NULL,
    undoes INTEGER UNIQUE,
    -- Totals of sites after the step
    reviewed INTEGER NOT NULL,
    accepted INTEGER NOT NULL,
    in_bulk INTEGER NOT NULL
);
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    step INTEGER NOT NULL,
    candidate INTEGER NOT NULL,
    previous INTEGER,  -- the decision that this one replaces
    status TEXT NOT NULL CHECK (status IN ('unseen', 'accepted', 'rejected', 'unsure')),
    bulk INTEGER NOT NULL,
    note TEXT NOT NULL
);
CREATE INDEX decisions_by_step ON decisions (step);
CREATE TRIGGER steps_stay BEFORE DELETE ON steps
    BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
CREATE TRIGGER steps_stand BEFORE UPDATE ON steps
    BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
CREATE TRIGGER decisions_stay BEFORE DELETE ON decisions
    BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
CREATE TRIGGER decisions_stand BEFORE UPDATE ON decisions
    BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;

-- The rest follows from the tables above, and changes in the same transaction as they do.

-- Stored in rank order, so that a search reads it straight through.
CREATE TABLE sites (
    place REAL NOT NULL,  -- minus the probability of its most probable candidate
    id INTEGER NOT NULL,  -- that candidate
    document INTEGER NOT NULL,
    start INTEGER NOT NULL,  -- of that candidate
    leader INTEGER NOT NULL,  -- the candidate that is shown, and that a decision is about
    text TEXT NOT NULL,
    type TEXT NOT NULL,
    status TEXT NOT NULL,
    bulk INTEGER NOT NULL,
    note TEXT NOT NULL,
    keys TEXT NOT NULL,  -- those of its candidates and its note, a space between
    PRIMARY KEY (place, id)
) WITHOUT ROWID;
CREATE UNIQUE INDEX sites_by_id ON sites (id);
CREATE INDEX sites_by_status ON sites (status, place, id);
CREATE INDEX sites_by_position ON sites (document, start, id, status);
CREATE INDEX sites_by_name ON sites (text, type, status, place);

CREATE TABLE names (
    text TEXT NOT NULL,
    type TEXT NOT NULL,
    place REAL NOT NULL,
    unseen INTEGER NOT NULL,
    accepted INTEGER NOT NULL,
    rejected INTEGER NOT NULL,
    unsure INTEGER NOT NULL,
    PRIMARY KEY (text, type)
) WITHOUT ROWID;
CREATE INDEX names_by_place ON names (place, text, type);

CREATE TABLE document_states (
    document INTEGER PRIMARY KEY,
    revision INTEGER NOT NULL,  -- the latest step that touched it
    finished INTEGER  -- whether every site is accepted or rejected; NULL if it has none
);
CREATE INDEX document_states_by_finished ON document_states (finished);

CREATE TABLE tallies (
    band INTEGER NOT NULL,  -- of probability: see the setting `bands`; -1 for added mentions
    status TEXT NOT NULL,
    bulk INTEGER NOT NULL,
    sites INTEGER NOT NULL,
    PRIMARY KEY (band, status, bulk)
) WITHOUT ROWID;
