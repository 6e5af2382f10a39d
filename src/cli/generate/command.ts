import { messageOf } from '../../core/base/error.js';
import { readText } from '../files.js';
import { Exit, print, printable, printTable, type Status, warn } from '../output.js';
import { scaffold } from '../scaffold/command.js';
import type { OwnFile } from '../scaffold/plan.js';
import { hashText, readRecord } from '../scaffold/record.js';
import { CONFIG, GITIGNORE, indexOf, TSCONFIG } from '../scaffold/templates.js';
import { appFiles, SERVER_PATH } from './app-files.js';
import { entityFile, HEADER } from './entity-file.js';
import { type EntityPlan, keyOf, planEntity } from './entity-plan.js';
import { differences } from './kept-class.js';
import { labelEntities } from './label.js';
import { typeNamer } from './names.js';
import { linkEntities } from './references.js';
import type { Cascade, Note, Schema } from './schema.js';
import { type Source, sourceOf } from './source.js';

async function read(source: Source): Promise<Schema> {
  // It needs Kysely, which the other commands must run without.
  const { readSchema } = await import('./read-only.js');
  try {
    return await readSchema(source);
  } catch (error) {
    const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error);
    const name = source.driver === 'pg' ? source.publicUrl : source.file;
    throw new Exit(2, printable(`${name} could not be read: ${cause}. Check --from, and try again.`));
  }
}

function planEntities({ tables }: Schema, leftOut: Note[]): EntityPlan[] {
  const [entities, nameOf]: [EntityPlan[], ReturnType<typeof typeNamer>] = [[], typeNamer()];
  for (const table of tables) {
    const key = keyOf(table);
    if (typeof key === 'string') leftOut.push([table.name, key]);
    else entities.push(planEntity(table, key, nameOf(table.name), leftOut));
  }
  linkEntities(entities, leftOut);
  labelEntities(entities);
  return entities;
}

function hiddenColumns({ table, fields }: EntityPlan): Note[] {
  return fields
    .filter(({ options }) => options.hidden)
    .map(({ column }) => {
      const isNeeded = column.notNull && column.default === null && !column.isGenerated && !column.isFilled;
      const hint = isNeeded ? ' A new row needs it, so set it in a beforeSave handler.' : '';
      return [`${table.name}.${column.name}`, `It looks like a secret.${hint}`];
    });
}

function cascadeNote({ parent, child, columns, action }: Cascade): Note {
  const names = columns.join('+');
  if (action === 'cascade') return [parent, `Deletes the rows of ${child} that refer to it by ${names}.`];
  return [
    parent,
    `Sets ${child}.${names} to ${action === 'set null' ? 'null' : 'its default'} in the rows that refer to it.`,
  ];
}

function warnOfDifferences(entities: readonly EntityPlan[]): void {
  const hashes = readRecord();
  for (const entity of entities) {
    const { path, text } = entityFile(entity);
    const [source = text, next] = [readText(path), hashText(text)];
    if (hashText(source) === next) continue;
    for (const difference of differences(entity, source, hashes.get(path) !== next)) warn(`${path}: ${difference}`);
  }
}

function printNotes(heading: string, notes: readonly Note[]): void {
  if (notes.length === 0) return;
  print(`\n${heading}`);
  printTable(notes, undefined, '  ');
}

/** No file is ever deleted, as it may hold the user's work. */
function warnOfOrphans(files: readonly OwnFile[]): void {
  for (const path of readRecord().keys()) {
    if (!files.some((file) => file.path === path) && readText(path)?.startsWith(HEADER))
      warn(
        `${path} is for a table that this run did not find. If it is gone, delete the file and its line in the index.`,
      );
  }
}

export async function generateEntities({ from }: { from: string }): Promise<Status> {
  const source = sourceOf(from);
  const schema = await read(source);
  const leftOut = [...schema.leftOut];
  const entities = planEntities(schema, leftOut);
  if (entities.length === 0) {
    printNotes('Left out:', leftOut);
    throw new Exit(1, 'The database has no table that can be served, so nothing was written. Check --from.');
  }
  const files = [CONFIG, ...appFiles(source), ...entities.map(entityFile)];
  await scaffold(files, [indexOf(entities), TSCONFIG, GITIGNORE]);
  warnOfDifferences(entities);
  warnOfOrphans(files);
  printNotes('Hidden:', entities.flatMap(hiddenColumns));
  printNotes(
    'A delete cascades in the database, with no check of access to the other rows:',
    schema.cascades.map(cascadeNote),
  );
  printNotes('Left out:', leftOut);
  print(`\nNothing is served until you allow it. Next: RELWAY_ALLOW=read npx tsx ${SERVER_PATH}`);
  return 0;
}
