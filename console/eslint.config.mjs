import typescript from 'typescript-eslint';

export default [
  ...typescript.configs.strictTypeChecked,
  {
    languageOptions: {parserOptions: {projectService: true, tsconfigRootDir: import.meta.dirname}},
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'error',
      'max-lines-per-function': ['error', 70],
    },
  },
];
