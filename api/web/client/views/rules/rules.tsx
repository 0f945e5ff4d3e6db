import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RuleFiles } from '../../../protocol.js';
import { counted } from '../../lib/format.js';
import { useFetch } from '../../lib/hooks.js';
import { href, type ViewProps } from '../../lib/route.js';
import { placeOfRule } from '../../lib/rule-id.js';
import { useSite } from '../../lib/site.js';
import { Button, Select } from '../../parts/inputs.js';
import { Card, Heading, Pending } from '../../parts/layout.js';
import { ruleCompletion } from './completion.js';
import { EditedFile, FindingList, SETTINGS_FILE, unsaved } from './edited-file.js';
import { ruleLanguage } from './language.js';

function NewFile(): VNode {
  const [typed, setTyped] = useState<string>();
  const open = (event: Event): void => {
    event.preventDefault();
    location.hash = href('rules', `events/${typed?.trim().replace(/^events\/|\.txt$/gi, '')}.txt`);
    setTyped(undefined);
  };
  return typed === undefined ? (
    <Button icon="plus" label="New file" onClick={() => setTyped('')} />
  ) : (
    <form class="tools" onSubmit={open}>
      <input
        ref={(input) => input?.focus()}
        required
        aria-label="The new file’s name"
        placeholder="Its name"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <button type="submit">Open</button>
    </form>
  );
}

/** `item` is a file, or a rule as `file:line` or `file:line[item]`. */
export default function Rules({ item }: ViewProps): VNode {
  const { data, error } = useFetch<RuleFiles>('/api/console/rules', useSite().siteId);
  const { file: asked = item, line } = placeOfRule(item) ?? {};
  const name = asked || (data?.files[0]?.name ?? '');
  const options = new Map(
    [...[...unsaved.keys()].filter((each) => each !== SETTINGS_FILE), name].map((each) => [each, each]),
  );
  for (const { name: each, errors, warnings } of data?.files ?? []) {
    const note = errors > 0 ? counted(errors, 'error') : warnings > 0 && counted(warnings, 'warning');
    options.delete(each);
    options.set(each, note ? `${each} (${note})` : each);
  }
  return (
    <>
      <Heading title="Rules">
        {data && (
          <Select
            label="File"
            value={name}
            options={[...options]}
            onChange={(chosen) => (location.hash = href('rules', chosen))}
          />
        )}
        <NewFile />
      </Heading>
      {data ? (
        <EditedFile
          key={name}
          name={name}
          line={line}
          language={[ruleLanguage(data.keywords), ruleCompletion(data.keywords)]}
        />
      ) : (
        <Pending error={error} />
      )}
      {data && data.elsewhere.length > 0 && (
        <Card title="In the site’s other files">
          <FindingList findings={data.elsewhere} />
        </Card>
      )}
    </>
  );
}
