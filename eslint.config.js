import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import castellan from './eslint.rules.js';

const MAY_IMPORT = {
  machines: [],
  actors: ['machines'],
  storage: ['actors', 'machines', 'migrations'],
  drivers: ['actors', 'machines'],
  api: ['machines', 'actors', 'storage', 'drivers', 'migrations'],
  migrations: [],
};
const SOURCE_FOLDERS = Object.keys(MAY_IMPORT);

/** Replay needs these to be deterministic. */
const CORE = ['machines/**', 'actors/core/**', 'actors/subsystems/**', 'actors/supervisor.ts'];
const NO_SIDE_EFFECTS = 'The core reads no clock, random number, file or socket: take this from the input.';
/** The libraries that the core may use. None of them touches anything. */
const PURE_LIBRARIES = ['acorn', 'big.js', 'fastest-levenshtein', 'ipaddr.js', 'luxon', 'suncalc', 'xstate', 'zod'];
/** What the page may take from outside its folder, besides the protocol. */
const PURE_HELPERS = [
  'machines/common/[\\w-]+',
  'machines/console/(attributes|roles|schedule-draft)',
  'machines/datapoints',
  'machines/cameras/subjects',
  'machines/rules/statements',
  'actors/steps',
  'actors/replay/describe',
];

function folderPattern(folder) {
  const banned = [...SOURCE_FOLDERS, 'test'].filter((other) => other !== folder && !MAY_IMPORT[folder].includes(other));
  return { regex: `^(\\.\\./)+(${banned.join('|')})/`, message: `See CONTRIBUTING.md for what ${folder}/ may import.` };
}

const restrictImports = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const IMPURE_LIBRARY = { regex: `^(?!\\.|(${PURE_LIBRARIES.join('|')})$)`, message: NO_SIDE_EFFECTS };
const THE_EDGE = { regex: '/(runtime|simulation|replay)/|/(service|driver|log)\\.js$', message: NO_SIDE_EFFECTS };
const FEATURE = {
  regex: '^\\.\\./(?!\\.\\./|controller/|http/|cli/|features\\.js|types\\.js)',
  message: 'The controller and the server know features only through api/features.ts.',
};
const NOT_FOR_THE_PAGE = {
  regex: `^node:|^(\\.\\./)+(?!(${PURE_HELPERS.join('|')})\\.js$)((${SOURCE_FOLDERS.join('|')})/|\\.\\./types|(controller|console|http|cli)/)`,
  message: 'The page imports only api/web/protocol.ts and pure helpers.',
};

const STEP_BY_INDEX = {
  selector:
    'MemberExpression[computed=true][property.type="Literal"]:matches([object.name=/^step$|Step$/], [object.property.name="step"])',
  message: 'Read a step through the functions in actors/steps.ts.',
};
const INTO_THE_CORE = {
  selector:
    ':matches(MemberExpression[property.name="core"][object.name!="z"], ObjectPattern > Property[key.name="core"])',
  message: 'Read the state through StateView.',
};
const restrictSyntax = (files, ...selectors) => ({
  files,
  ignores: ['actors/steps.ts'],
  rules: { 'no-restricted-syntax': ['error', STEP_BY_INDEX, ...selectors] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage', 'examples/*/data'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts', '**/*.tsx'], extends: [tseslint.configs.recommended] },
  {
    files: SOURCE_FOLDERS.flatMap((folder) => [`${folder}/**/*.ts`, `${folder}/**/*.tsx`]),
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { castellan },
    rules: {
      'castellan/no-import-circle': 'error',
      'castellan/unique-type-names': ['error', SOURCE_FOLDERS],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
    },
  },
  SOURCE_FOLDERS.map((folder) => restrictImports([`${folder}/**`], folderPattern(folder))),
  restrictImports(CORE, folderPattern('actors'), IMPURE_LIBRARY, THE_EDGE),
  restrictImports(['machines/**'], folderPattern('machines'), IMPURE_LIBRARY),
  restrictImports(['api/controller/**', 'api/http/**'], folderPattern('api'), FEATURE),
  restrictImports(['api/web/client/**'], NOT_FOR_THE_PAGE),
  restrictSyntax(SOURCE_FOLDERS.map((folder) => `${folder}/**`)),
  restrictSyntax(['api/**'], INTO_THE_CORE),
  restrictSyntax(['api/web/client/**'], {
    selector: ':matches(JSXIdentifier, Identifier)[name=/^(dangerouslySetInnerHTML|innerHTML|outerHTML)$/]',
    message: "Users' text must stay text.",
  }),
  restrictSyntax(CORE, {
    selector:
      ':matches(NewExpression[callee.name="Date"][arguments.length=0], CallExpression[callee.name="Date"], ImportExpression)',
    message: NO_SIDE_EFFECTS,
  }),
  { files: ['api/web/client/**'], languageOptions: { globals: globals.browser } },
  {
    files: CORE,
    rules: {
      'no-restricted-globals': [
        'error',
        ...['setTimeout', 'setInterval', 'setImmediate', 'performance', 'process', 'fetch', 'crypto', 'WebSocket'].map(
          (name) => ({
            name,
            message: NO_SIDE_EFFECTS,
          }),
        ),
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: NO_SIDE_EFFECTS },
        { object: 'Math', property: 'random', message: NO_SIDE_EFFECTS },
      ],
    },
  },
);
