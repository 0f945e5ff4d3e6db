import { sql, type Kysely } from 'kysely';

// The tables start empty. The controller fills them from the journal that it has.
export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('trend_series')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('subject', 'text', (column) => column.notNull().unique())
    .addColumn('value', 'text')
    .addColumn('stale', 'integer', (column) => column.notNull())
    .addColumn('summed_batch', 'integer', (column) => column.notNull())
    .addColumn('summed_until', 'integer')
    .execute();

  await db.schema
    .createTable('trend_batches')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('from_at', 'integer', (column) => column.notNull())
    .addColumn('to_at', 'integer', (column) => column.notNull())
    .addColumn('last_seq', 'integer', (column) => column.notNull())
    .addColumn('last_at', 'integer', (column) => column.notNull())
    .addColumn('bytes', 'integer', (column) => column.notNull())
    .execute();

  // The key is the batch and then the series, in one number, so that a batch is only ever appended.
  await db.schema
    .createTable('trend_changes')
    .addColumn('key', 'integer', (column) => column.primaryKey())
    .addColumn('events', 'blob', (column) => column.notNull())
    .execute();

  await db.schema
    .createTable('trend_days')
    .addColumn('day', 'integer', (column) => column.primaryKey())
    .addColumn('last_batch', 'integer', (column) => column.notNull())
    .addColumn('until', 'integer', (column) => column.notNull())
    .addColumn('bytes', 'integer', (column) => column.notNull())
    .execute();

  await db.schema
    .createTable('trend_hours')
    .addColumn('series', 'integer', (column) => column.notNull())
    .addColumn('day', 'integer', (column) => column.notNull())
    .addColumn('figures', 'blob', (column) => column.notNull())
    .addPrimaryKeyConstraint('trend_hours_key', ['series', 'day'])
    .modifyEnd(sql`without rowid`)
    .execute();
}
