/** Jest runs CommonJS, so swc turns the source, the tests and the ESM-only packages into that. */
const shared = {
  transform: {
    '\\.[tj]s$': [
      '@swc/jest',
      {
        module: { type: 'commonjs' },
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: true },
        },
      },
    ],
  },
  transformIgnorePatterns: ['/node_modules/(?!@nestjs/|jose/)', '<rootDir>/dist/'],
  moduleNameMapper: {
    '^#(src|test)/(.*)\\.js$': '<rootDir>/$1/$2',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  testEnvironment: '<rootDir>/test/support/jest/environment.js',
  setupFiles: ['reflect-metadata', '<rootDir>/test/support/jest/native-instances.js'],
  setupFilesAfterEnv: ['jest-expect-message'],
  restoreMocks: true,
};

const suite = (displayName, ...patterns) => ({
  ...shared,
  displayName,
  testMatch: patterns.map((pattern) => `<rootDir>/${pattern}`),
});

export default {
  projects: [
    suite('unit', '{src,bench,scripts,docker}/**/*.spec.ts'),
    suite('e2e', 'test/{e2e,conformance,wire}/**/*.e2e-spec.ts'),
    suite('real', 'test/real/**/*.real-spec.ts'),
    suite('compat', 'test/compat/**/*.compat-spec.ts'),
  ],
  // This bounds a test that hangs. No test shows speed.
  testTimeout: 180_000,
  maxWorkers: 2,
  collectCoverageFrom: ['src/**/*.ts', '!src/**/*.spec.ts'],
  coverageProvider: 'v8',
  coverageReporters: ['text-summary', 'lcov'],
};
